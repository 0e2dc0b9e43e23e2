"""Two records side by side."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from camwright.errors import SpecError
from camwright.record.contents import Change, Profile, Record, Values, changes, flat, results
from camwright.record.finding import one_record
from camwright.results import Summary
from camwright.spec import read_source, spec_data

__all__ = ["Comparison", "compare"]


@dataclass(frozen=True)
class Comparison:
    records: tuple[Path, Path]
    inputs: tuple[Change, ...]
    results: tuple[Change, ...]
    profile_distance_mm: float | None

    def as_dict(self) -> dict[str, Any]:
        return {
            "records": [str(record) for record in self.records],
            "inputs": [asdict(change) for change in self.inputs],
            "results": [asdict(change) for change in self.results],
            "profile_distance_mm": self.profile_distance_mm,
        }


def _inputs(record: Record) -> Values:
    try:
        spec = record.source.spec
    except SpecError:  # an earlier release read something that is now refused; the design has it as numbers
        spec = read_source(record.folder / "design.yaml").spec
    return dict(flat({**spec_data(spec), "versions": record.manifest.versions}))


def _results(record: Record) -> Values:
    """With `cams`, phases go by the cam's name too, so that the cams' order is no change."""
    summary = record.summary
    if "final" not in summary:
        phases = {cam["name"]: {"phase_deg": cam["phase_deg"]} for cam in summary["shaft"]["cams"]}
        summary = {**summary, "shaft": {**summary["shaft"], "cams": phases}}
    return results(summary)


def _same_cams(first: Record, second: Record) -> list[tuple[Profile, Profile]]:
    """Pairs the cams by their names, so that their order and the spec's form do not matter; or else by their stems."""
    ours, theirs = first.profiles, second.profiles
    a, b = (
        {Summary.model_validate(r.summary).cams[s].name: p for s, p in r.profiles.items()}
        for r in (first, second)
    )
    if len(ours) == len(theirs) == 1:
        return list(zip(ours.values(), theirs.values(), strict=True))
    if a.keys() == b.keys() and len(a) == len(ours) == len(theirs):
        ours, theirs = a, b
    return [(ours[key], theirs[key]) for key in ours if key in theirs]


def compare(first: Path, second: Path) -> Comparison:
    a, b = Record(one_record(first)), Record(one_record(second))
    return Comparison(
        (a.folder, b.folder),
        changes(_inputs(a), _inputs(b), 0.0),
        changes(_results(a), _results(b), 1e-9),
        max((one.distance(other) for one, other in _same_cams(a, b)), default=None),
    )
