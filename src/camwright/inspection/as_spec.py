"""The spec of an existing cam: the user's own, with the motion and the size that were measured."""

import math
from collections.abc import Iterator, Sequence
from copy import deepcopy
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from camwright.analysis.cycle import Cycle
from camwright.errors import SpecError
from camwright.inputs.documents import Document
from camwright.inputs.text import collecting_remarks
from camwright.inspection.options import Options
from camwright.inspection.result import Inspection, chosen_cam, examined, inspect_profile
from camwright.inspection.rolling import ANGLES
from camwright.inspection.segmenting import FoundMove, find_moves, roundest
from camwright.messages import Aside, Message, quantity
from camwright.motion.cycle import Sample
from camwright.results.inspection import FoundSegment
from camwright.spec import MountedCam, Source, read_source, spec_data
from camwright.spec.fields import is_inch, lookup
from camwright.spec.files import dump_data
from camwright.spec.overrides import put
from camwright.units import DEGREE, INCH, Floats

__all__ = ["inspect_as_spec"]

# The round steps of a travel or a radius, in mm or degrees, and for lengths in inches.
_STEPS, _INCH_STEPS = (
    (1.0, 0.5, 0.1, 0.01, 0.001),
    tuple(INCH * each for each in (1 / 16, 0.01, 0.001, 0.0001)),
)
# No measurement is taken to be truer than this share of the stroke.
_LEAST_SCATTER = 5e-5
_PASSES = 4


@dataclass(frozen=True)
class _Measurement:
    """The positions over one lobe, in mm or degrees, as the follower of a `planned` cam takes them.

    `gain` is the travel for one unit of the file's own errors, and `tolerance` how far a law may be off.
    """

    planned: Cycle
    degrees: Floats
    positions: Floats
    scatter: float
    has_size: bool
    gain: float
    tolerance: float

    @classmethod
    def of(cls, points: Path, cam: MountedCam, options: Options) -> "_Measurement":
        spec, planned = cam.spec, Cycle(cam.spec)
        options = options.metric(spec.units == "inch", spec.travel)
        with collecting_remarks():  # the last inspection makes them again
            origin, following, _ = examined(
                points, planned, replace(options, tolerance=None), as_planned=False
            )
        degrees, unit = (
            np.arange(0, spec.period - 1e-9, spec.period / round(4 * spec.period)),
            spec.travel.position,
        )
        turn = np.interp(
            degrees + spec.period * np.arange(spec.lobes)[:, None],
            ANGLES / DEGREE,
            following.resting(ANGLES),
            period=360,
        )
        positions, is_lift = np.median(turn, axis=0) / unit, origin.format == "lift"
        stated = options.tolerance_for(spec.travel.position_unit if is_lift else "mm") or 0.0
        gain = 1.0 if is_lift else following.gain / unit
        scatter = max(
            gain * following.smoothing, 3 * gain * following.noise, _LEAST_SCATTER * np.ptp(positions)
        )
        return cls(planned, degrees, positions, scatter, not is_lift, gain, gain * stated)

    @property
    def bare(self) -> float:
        """The size of a bare number of travel in the spec."""
        return INCH if self.planned.spec.units == "inch" and not self.planned.spec.travel.turns else 1.0

    def written(self, travel: float) -> float:
        return round(travel / self.bare, 4 + (self.bare != 1)) + 0.0

    def sizes(self, moves: Sequence[FoundMove]) -> Iterator[tuple[str, float]]:
        """Yield the key that gives the cam's size, with the measured radius, if that is not the stated one."""
        spec, inch = self.planned.spec, self.planned.spec.units == "inch"
        for key, pick in (("base_radius", min), ("max_radius", max)):
            if (stated := getattr(spec.cam, key)) and self.has_size:
                level = pick(move.first for move in moves) + np.array([0, self.scatter])
                at = Sample.at(level * spec.travel.position)
                radius, beside = np.abs(self.planned.mechanism.at(at).flanks[0].point)
                if abs(radius - stated) > (within := abs(beside - radius)):
                    found = roundest(radius, _INCH_STEPS if inch else _STEPS, within)
                    yield f"cam.{key}", round(found / (INCH if inch else 1), 9)

    def segment(self, move: FoundMove, lowest: float) -> dict[str, Any]:
        span, law = round(move.end - move.start, 6), move.law.model_dump(exclude_unset=True)
        if not move.fits:
            along = np.linspace(0, span, math.ceil(span * (2 if span < 40 else 1)) + 1)
            rows = np.interp(
                move.start + along, self.degrees, self.positions, period=self.planned.spec.period
            )
            rows[[0, -1]] = move.first, move.last
            table = [
                [round(angle, 4), self.written(row - lowest)]
                for angle, row in zip(along.tolist(), rows.tolist(), strict=True)
            ]
            law = {"tolerance": float(f"{1.5 * self.scatter / self.bare:.2g}"), "table": table}
        travel = round(self.written(move.last - lowest) - self.written(move.first - lowest), 9)
        return {
            "rise" if travel > 0 else "return": abs(travel),
            "over": span,
            "law": law["name"] if len(law) == 1 else law,
        }


def _from_zero(moves: Sequence[FoundMove], period: float) -> tuple[list[FoundMove], float]:
    """Put the moves in order from cam angle 0. Within a move, its start takes the place of 0, and is returned."""
    placed = [replace(m, start=(at := round(m.start, 6) % period), end=at + m.end - m.start) for m in moves]
    first = next((each.start for each in placed if each.end > period + 1e-6), 0.0)
    placed = [
        replace(m, start=m.start + period * (m.start < first), end=m.end + period * (m.start < first))
        for m in placed
    ]
    return sorted(placed, key=lambda each: each.start), first


def _motion(
    measured: _Measurement, moves: Sequence[FoundMove], first: float
) -> Iterator[tuple[dict[str, Any], FoundMove | None]]:
    reached, lowest = first, min(move.first for move in moves)
    for move in moves:
        if (dwell := round(move.start - reached, 6)) > 0:
            yield {"dwell": dwell}, None
        yield measured.segment(move, lowest), move
        reached = move.end
    if first + measured.planned.spec.period - reached > 1e-6:
        yield {"dwell": "rest"}, None


def _with_some_motion(data: dict[str, Any], name: str | None) -> None:
    """A cam that states no motion gets a slight one, with which its follower can be placed."""
    cams = lookup(data, "cams")
    for key, cam in cams.items() if isinstance(cams, dict) else [(None, data)]:
        if (
            isinstance(cam, dict)
            and lookup(cam, "follower")
            and not lookup(cam, "motion")
            and (name or key) == (key or name)
        ):
            travel, lobes = 0.04 if is_inch(data) else 1, lookup(cam, "lobes")
            move = {"over": 180 / (lobes if isinstance(lobes, int) and lobes > 0 else 1), "law": "harmonic"}
            put(cam, "motion", [{"rise": travel, **move}, {"return": travel, **move}])


def _recounted(data: dict[str, Any], cam: MountedCam, first: float, sense: int) -> Message:
    """The cam stays as it is on its shaft, though its angles count from another."""
    turned = ""
    if cam.mount:
        put(data, turned := f"{cam.mount}.phase", round((cam.phase + first) % 360, 6))
    elif cam.spec.is_timed:
        key = "keyway" if cam.spec.is_keyed else "bolts"
        angle = getattr(getattr(cam.spec.cam, key), "angle", 0.0)
        put(data, turned := f"cam.{key}.angle", round((angle + sense * first) % 360, 6))
    return Message(
        f"Cam angle 0 lay within a move, so the new spec counts from {first:g}°. ",
        f"The value of {turned} was changed to match. " * bool(turned),
        "Move anything else that goes by cam angle, such as a load's table or the other cams' phases.",
    )


def _remarks(measured: _Measurement, motion: Sequence[tuple[object, FoundMove | None]]) -> Iterator[str]:
    unit, moves = measured.planned.spec.travel.position_unit, [move for _, move in motion if move]
    for number, (_, move) in enumerate(motion, 1):
        if move and not move.fits:
            yield Message(
                f"Segment {number} is kept as a table, with any wear that it has. The nearest law, {move.law.name}, "
                "misses it by ",
                quantity(move.miss, unit, ".2g"),
                ". To have a law named all the same, give a --tolerance of ",
                quantity(1.5 * move.miss / measured.gain, "mm" if measured.has_size else unit, ".2g"),
                ".",
            )
    if measured.has_size and abs(lowest := min(move.first for move in moves)) > max(
        2 * measured.scatter, measured.tolerance
    ):
        yield Message(
            "The member's lowest position is ",
            quantity(lowest, unit, "+.3g"),
            " from where the spec draws it, so the new spec's cam is not of the measured size. Draw it there.",
        )


def _departures(
    found: Inspection, motion: Sequence[tuple[object, FoundMove | None]], scatter: float
) -> Iterator[FoundSegment]:
    """Each segment has its greatest departure over all lobes."""
    segments, start = found.final["segments"], 0.0
    period = sum(each["span_deg"] for each in segments)
    angles, deviations = (found.table[key].to_numpy() for key in ("cam_angle_deg", "deviation"))
    for number, (own, (_, move)) in enumerate(zip(segments, motion, strict=True), 1):
        inside = np.flatnonzero((angles - start) % period <= max(own["span_deg"], angles[1]))
        worst = inside[np.abs(deviations[inside]).argmax()]
        yield FoundSegment(
            segment=number,
            kind=own["kind"],
            start_deg=round(start, 6),
            span_deg=own["span_deg"],
            travel=abs(move.last - move.first) if move else 0.0,
            law=move and (move.law.name + ", reversed" * move.law.reverse if move.fits else "table"),
            departure=float(deviations[worst]),
            departure_at_deg=float(angles[worst]),
            worn=bool(abs(deviations[worst]) > 1.5 * scatter),
        )
        start += own["span_deg"]


def _heading(points: Path, segments: Sequence[FoundSegment], source: Source, unit: str) -> str:
    lines = [f"The motion is that of {' '.join(points.name.split())}, as camwright inspect found it."]
    for each in (each for each in segments if each.worn):
        size = source.units.text(quantity(each.departure, unit, "+.3g"))
        lines.append(f"That cam departs from segment {each.segment} by {size} at {each.departure_at_deg:g}°.")
    return "".join(f"# {line}\n" for line in lines)


def inspect_as_spec(
    points: Path, given: Document, out: Path, options: Options, name: str | None
) -> Inspection:
    """Write the spec to `out`, and inspect the cam against it.

    A follower's geometry may depend on the cam's size and stroke, so the cam is measured again with what was found.
    """
    if out.exists() or not out.parent.is_dir():
        cause = "exists already. Name another file" if out.exists() else "is in no folder that exists"
        raise SpecError(f"{out} {cause}", "--as-spec")
    spec, data = Path(given.name), deepcopy(dict(given.data))

    def read() -> Source:
        return read_source(spec, changed=replace(given, data=data))

    _with_some_motion(data, name)
    source = read()
    cam, notes = chosen_cam(source.machine, name), list[str]()
    if cam.spec.partners:
        raise SpecError(
            "this is not supported where several cams drive one linkage, since each member's motion depends "
            "on all of them",
            "--as-spec",
        )
    if source.files and (cam.key or out.resolve().parent != spec.resolve().parent):
        data = spec_data(source.spec)
    for key in (key for key in ("optimize", "minimize_phase") if getattr(cam.spec, key)):
        put(data, cam.path(key), None)
        notes.append(Aside(f"The new spec has no {key}, since it is of the cam as it was measured."))
    earlier = None
    for _ in range(_PASSES):
        with source.locating(), cam.locating():
            measured = _Measurement.of(points, cam, options)
        steps = _STEPS if measured.bare == 1 else _INCH_STEPS
        if not (
            moves := find_moves(
                measured.degrees, measured.positions, measured.scatter, steps, measured.tolerance
            )
        ):
            raise SpecError(
                "the follower does not move on this cam by more than the scatter", file=str(points)
            )
        moves, first = _from_zero(moves, cam.spec.period)
        motion, sizes = list(_motion(measured, moves, first)), dict(measured.sizes(moves))
        for key, value in {"motion": [segment for segment, _ in motion], **sizes}.items():
            put(data, cam.path(key), value)
        source, stroke = read(), np.ptp([move.first for move in moves])
        cam = chosen_cam(source.machine, name)
        if not sizes and (not measured.has_size or (earlier and abs(stroke - earlier) < measured.scatter)):
            break
        earlier = stroke
    if first:
        notes.append(_recounted(data, cam, first, measured.planned.mechanism.sense))
    source = read()
    source = replace(source, remarks=(*source.remarks, *notes, *_remarks(measured, motion)))
    found = inspect_profile(
        points, source, replace(options, shift=(options.shift - first) % 360, tolerance=None), name
    )
    segments = list(_departures(found, motion, measured.scatter))
    with out.open("x", encoding="utf-8", newline="\n") as stream:
        stream.write(_heading(points, segments, source, cam.spec.travel.position_unit) + dump_data(data))
    about = {
        "as_spec": str(out),
        "scatter": float(measured.scatter),
        "segments": [each.as_dict() for each in segments],
    }
    return replace(
        found, summary={**found.summary, "inspection": found.summary["inspection"] | about}, spec=source.spec
    )
