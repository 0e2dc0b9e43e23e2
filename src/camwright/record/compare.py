"""Two records side by side: first what a person asks, and then every input and result that differs."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from camwright.errors import SpecError
from camwright.record.contents import Change, CutCam, Record, Values, changes, flat, results
from camwright.record.finding import Listing, one_record
from camwright.record.store import records_in
from camwright.record.verification import file_problems
from camwright.report.limits import is_proof
from camwright.spec import read_source, spec_data
from camwright.spec.balancer import BALANCER_STEMS

__all__ = ["CamChange", "Comparison", "MarginChange", "compare"]

# A margin has shrunk if it lost this share of itself, and the second share of its limit.
_SHRUNK, _NOTICEABLE = 0.01, 0.002
# A bought part brings its data with its name, and a list of stock is one input.
_WHOLE = re.compile(r"(.*\.roller)\.\w+$|(.*\.(?:coil\.table|rollers))\.")


@dataclass(frozen=True)
class CamChange:
    """How far a cam's flanks have moved, and what else is cut differently. A cam in one record has no distance."""

    cam: str
    distance_mm: float | None
    blank: tuple[Change, ...] = ()
    only_in: str | None = None


@dataclass(frozen=True)
class MarginChange:
    """A check's values, in metric units. `share` is the margin left, over the limit or else the old margin."""

    name: str
    before: float
    after: float
    comparison: str
    limit: float
    unit: str
    passed: bool
    share: float


@dataclass(frozen=True)
class Comparison:
    """`history` has the versions that led from the first record to the second. `parts` is None if one lists none."""

    records: tuple[Path, Path]
    inputs: tuple[Change, ...]
    results: tuple[Change, ...]
    profile_distance_mm: float | None
    history: tuple[Listing, ...]
    cams: tuple[CamChange, ...]
    parts: tuple[Change, ...] | None
    margins: tuple[MarginChange, ...]
    damage: tuple[str, ...]

    def as_dict(self) -> dict[str, Any]:
        plain = {key: list(each) if isinstance(each, tuple) else each for key, each in asdict(self).items()}
        return {**plain, "records": [str(record) for record in self.records]}

    @property
    def main_inputs(self) -> list[Change]:
        """The inputs that a person changed: without the libraries' versions, or the data that came with a name."""
        named, found = {each.key for each in self.inputs}, dict[str, Change]()
        for each in (each for each in self.inputs if not each.key.startswith("versions.")):
            whole = _WHOLE.match(each.key)
            if whole and whole[2]:
                found[whole[2]] = Change(whole[2], "a list", "another list")
            elif not whole or each.key.endswith(".name") or f"{whole[1]}.name" not in named:
                found[each.key] = each
        return list(found.values())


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


def _paired(first: Record, second: Record) -> tuple[Mapping[str, CutCam], Mapping[str, CutCam]]:
    """Cams go by their names, so that their order and the spec's form do not matter. A renamed one goes by its stem."""
    ours, theirs = first.cams, second.cams
    gone, come = (
        [name for name in a if name not in (*b, *BALANCER_STEMS)] for a, b in ((ours, theirs), (theirs, ours))
    )
    lone = len(first.profiles) == len(second.profiles) == 1
    renamed = {a: b for a in gone for b in come if lone or ours[a].stem == theirs[b].stem}
    return {renamed.get(name, name): cam for name, cam in ours.items()}, theirs


def _cam_changes(ours: Mapping[str, CutCam], theirs: Mapping[str, CutCam]) -> Iterator[CamChange]:
    for name in {**ours, **theirs}:
        if (a := ours.get(name)) and (b := theirs.get(name)):
            yield CamChange(name, a.distance(b), changes(a.blank, b.blank, 1e-9))
        else:
            yield CamChange(name, None, only_in="A" if a else "B")


def _parts(record: Record) -> Values:
    found, seen = dict[str, object](), Counter[str]()
    for part in record.summary["parts"]:
        key = part["part"] + f" of {part['cam']}" * (part["cam"] != "cam")
        seen[key] += 1
        text = f"{part['quantity']} × " * (part["quantity"] > 1) + f"{part['designation']}; {part['details']}"
        found[key + f" {seen[key]}" * (seen[key] > 1)] = text.removesuffix("; ")
    return found


def _margins(first: Record, second: Record) -> Iterator[MarginChange]:
    before = {check["name"]: check for check in first.summary["checks"]}
    for new in (check for check in second.summary["checks"] if check["name"] in before):
        old = before[new["name"]]
        if None in (old["margin"], new["margin"]) or (new["passed"] and is_proof(new["name"])):
            continue
        least = max(_SHRUNK * abs(old["margin"]), _NOTICEABLE * abs(new["limit"]))
        if old["margin"] - new["margin"] > least or (old["passed"] and not new["passed"]):
            share = new["margin"] / (abs(new["limit"]) or abs(old["margin"]) or 1.0)
            about = {key: new[key] for key in ("name", "comparison", "limit", "unit", "passed")}
            yield MarginChange(before=old["value"], after=new["value"], share=share, **about)


def _history(first: Path, second: Path) -> tuple[Listing, ...]:
    chain, ends = records_in(second.resolve().parent), (first.resolve(), second.resolve())
    places = [chain.index(end) for end in ends if end in chain]
    between = chain[places[0] + 1 : places[1]] if len(places) == 2 else []
    return tuple(map(Listing.of, (first, *between, second)))


def compare(first: Path, second: Path) -> Comparison:
    a, b = Record(one_record(first)), Record(one_record(second))
    inputs, (ours, theirs) = changes(_inputs(a), _inputs(b), 0.0), _paired(a, b)
    working = (name for name in ours if name in theirs and name not in BALANCER_STEMS)
    return Comparison(
        (a.folder, b.folder),
        inputs,
        changes(_results(a), _results(b), 1e-9),
        max(
            (ours[name].flanks["main"].distance(theirs[name].flanks["main"]) for name in working),
            default=None,
        ),
        _history(a.folder, b.folder),
        tuple(_cam_changes(ours, theirs)),
        changes(_parts(a), _parts(b), 0.0) if "parts" in a.summary and "parts" in b.summary else None,
        tuple(sorted(_margins(a, b), key=lambda each: each.share)),
        tuple(
            f"{each.folder} is not as it was written ({text})"
            for each in (a, b)
            for text in file_problems(each.folder, each.manifest)[:1]
        ),
    )
