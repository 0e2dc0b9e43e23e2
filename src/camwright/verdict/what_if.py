"""For a spec without a duty: what becomes of its design where a real machine differs most often."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from camwright.analysis.camshaft import Camshaft
from camwright.analysis.cycle import Cycle
from camwright.analysis.requirements import Requirement
from camwright.analysis.turn import Turn
from camwright.kinetostatics.condition import LoadCase
from camwright.measures import MEASURES, Measure
from camwright.measures.terms import term_of
from camwright.messages import Message, figure, joined
from camwright.results import WhatIf
from camwright.results.base import finite

__all__ = ["shaft_warnings", "what_if"]

_SHOWN = ("contact_stress", "min_normal_force", "torque")


class _Case(NamedTuple):
    name: str
    condition: LoadCase
    figures: list[float | None]
    failed: list[str]
    warning: str


def _cases(turn: Turn, shown: list[Measure], unit_of: Callable[[Measure], str]) -> Iterator[_Case]:
    cases = {
        "at rest": LoadCase(0.0),
        "empty": LoadCase(turn.speed, load=0.0),
        "at 110% speed": LoadCase(1.1 * turn.speed),
    }
    wanted = [each for each in turn.requirements if not (each.measure.geometric or each.measure.spendable)]
    wanted = [each for each in wanted if each.is_met_by(turn.worst_over([each.measure])[0].value)]
    forces, grid, values = turn.forces_at(None, LoadCase.batch(cases.values())), turn.grid, {}
    for measure in {*shown, *(each.measure for each in wanted)}:
        worst = np.broadcast_to(measure.over(forces, grid.points, grid.weights).max(axis=-1), len(cases))
        values[measure] = [measure.show(measure.sign * value) + 0.0 for value in worst.tolist()]
    for index, (name, condition) in enumerate(cases.items()):
        failed = [each for each in wanted if not each.is_met_by(values[each.measure][index])]
        misses = joined(", and ", (_miss(e, values[e.measure][index], unit_of(e.measure)) for e in failed))
        warning = Message(
            f"{'With no load' if name == 'empty' else name.capitalize()}, ",
            misses,
            ". Give the spec a duty to design for that.",
        )
        figures = [finite(values[measure][index]) for measure in shown]
        yield _Case(name, condition, figures, [each.name for each in failed], warning * bool(failed))


def what_if(cycle: Cycle) -> list[tuple[WhatIf, str]]:
    """Each case comes with a warning, which is empty if no check fails in it."""
    found: list[tuple[WhatIf, str]] = []
    for case in _cases(cycle, [MEASURES[name] for name in _SHOWN], lambda m: m.unit_in(cycle.spec.travel)):
        stress, force, torque = case.figures
        found.append(
            (WhatIf(case.name, case.condition.reported, stress, force, torque, case.failed), case.warning)
        )
    return found


def shaft_warnings(shaft: Camshaft) -> list[str]:
    """Warns of the limits on the drive that hold as the spec is written, but not in those cases."""
    if shaft.has_duty or not shaft.requirements:
        return []
    return [case.warning for case in _cases(shaft, [], lambda measure: measure.unit) if case.warning]


def _miss(requirement: Requirement, value: float, unit: str) -> Message:
    reached, limit = figure(value, unit, 4, requirement.limit), figure(requirement.limit, unit, 5)
    if failure := requirement.measure.failure:
        return Message(f"{failure} (", reached, ", limit ", limit, ")")
    way = "reaches" if requirement.measure.upper else "falls to"
    return Message(f"{term_of(requirement.name)} {way} ", reached, " (limit ", limit, ")")
