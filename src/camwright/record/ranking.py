"""Which of two designs from one spec is better, by what that spec asks for."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from camwright.measures import OBJECTIVES
from camwright.messages import Message, quantity
from camwright.pipeline import Design
from camwright.spec import Machine
from camwright.units import DEGREE
from camwright.verdict.shaft import torque_figures

__all__ = ["Better", "better_design"]

Better = Literal["record", "search", "neither"]

_OWNERS: dict[Better, str] = {"record": "The record's design", "search": "The new design"}


@dataclass(frozen=True)
class _Score:
    """How a design does in one thing that its spec asks for. Less is better, unless `more` is."""

    label: str
    value: float
    unit: str
    more: bool = False


def _scores(design: Design, asked: Machine) -> Iterator[_Score]:
    """Yields the scores in the order in which the stages let one outweigh another."""
    yield _Score("speed", design.machine.speed, "rpm", more=True)
    for cam in asked.cams:
        cycle, wanted, whose = design.cams[cam.stem].cycle, cam.spec, f" of {cam.stem}" * bool(cam.key)
        if wanted.minimize_phase:
            spans = (cycle.motion.moves[number - 1].span for number in wanted.minimize_phase.segments)
            yield _Score(f"phase angle{whose}", sum(spans) / DEGREE, "deg")
        if wanted.optimize:
            measure = OBJECTIVES[wanted.optimize.goal]
            label = measure.objective.replace("_", " ") + whose
            value = cycle.worst_in_duty(measure.name).value
            yield _Score(label, value, measure.unit_in(wanted.travel), not measure.upper)
    if asked.reports_shaft:
        yield _Score("torque ripple", torque_figures(design.balanced_shaft).ripple_nm, "N·m")


def _passes(design: Design) -> bool:
    return design.result().passed


def better_design(recorded: Design | None, found: Design, tolerance: float) -> tuple[Better, str]:
    """Returns which is better, and a sentence that says why. `recorded` is None if that design is now refused."""
    if recorded is None:
        return "search", f"{_OWNERS['search']} is better: the record's is now refused."
    better: Better
    if (passes := _passes(found)) != _passes(recorded):
        better = "search" if passes else "record"
        return better, f"{_OWNERS[better]} is better: it alone passes all of today's checks."
    asked = found.source.machine
    for old, new in zip(_scores(recorded, asked), _scores(found, asked), strict=True):
        if not math.isclose(old.value, new.value, rel_tol=tolerance, abs_tol=1e-9):
            better = "search" if (new.value > old.value) == new.more else "record"
            best, other = (new, old) if better == "search" else (old, new)
            figures = (
                quantity(best.value, best.unit, ".5g")
                + ", against "
                + quantity(other.value, best.unit, ".5g")
            )
            return better, Message(f"{_OWNERS[better]} is better: its {best.label} is ", figures, ".")
    return (
        "neither",
        f"Neither design is better: they agree within {tolerance:.1%} in all that the spec asks for.",
    )
