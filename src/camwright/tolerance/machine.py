"""The tolerances of all cams of a shaft, whose errors count against the rules between its members."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from camwright.analysis.camshaft import Camshaft
from camwright.analysis.cycle import Cycle
from camwright.analysis.requirements import Requirement
from camwright.measures import MEASURES
from camwright.messages import Message, quantity
from camwright.results import Check
from camwright.spec.drawing import Demands
from camwright.timing.cyclogram import Cyclogram
from camwright.timing.errors import making_error
from camwright.timing.member import MakingError
from camwright.timing.rules import Rule
from camwright.tolerance.allowable import tolerance_of
from camwright.tolerance.results import AllowableError, CriticalWave
from camwright.tolerance.waves import Wave
from camwright.units import DEGREE

__all__ = ["Tolerances"]

# An allowable error is sought from this size on, in mm, and to within the second share.
_LEAST, _WITHIN = 1e-4, 0.02


class _Grading:
    """Each cam, by its member's name, has the `levels` of its profile's grade and of its keyway's."""

    def __init__(self, cycles: list[Cycle], cyclogram: Cyclogram, least: list[int]) -> None:
        self.cycles, self.cyclogram = cycles, cyclogram
        self.grades = {cycle.spec.name: cycle.spec.grades for cycle in cycles}
        self.levels = {cycle.spec.name: (level, 0) for cycle, level in zip(cycles, least, strict=True)}
        self._errors: dict[tuple[object, ...], MakingError] = {}

    def demands(self, name: str, levels: Mapping[str, tuple[int, int]]) -> Demands:
        grade = self.grades[name][levels[name][0]]
        return replace(grade, keyway_tolerance=grade.keyway_grades[levels[name][1]])

    def names(self, index: int) -> list[str]:
        """The errors of these cams move a member."""
        return [each.spec.name for each in self.cycles[index].mechanism.drives]

    def error(self, index: int, levels: Mapping[str, tuple[int, int]]) -> MakingError:
        if (key := (index, *(levels[name] for name in self.names(index)))) not in self._errors:
            self._errors[key] = making_error(self.cycles[index], lambda spec: self.demands(spec.name, levels))
        return self._errors[key]

    def failure(self, rule: Rule, errors: list[MakingError]) -> Check | None:
        members = (
            replace(member, made=made) for member, made in zip(self.cyclogram.pair(rule), errors, strict=True)
        )
        return next((check for check in rule.checks(*members) if not check.passed), None)

    def failure_at(self, rule: Rule, levels: Mapping[str, tuple[int, int]]) -> Check | None:
        return self.failure(rule, [self.error(index, levels) for index in rule.pair])

    def tighten(self, rule: Rule) -> None:
        """Tighten the grades as little as keeps a rule. If none does, leave them.

        From the finest, each profile is loosened as far as it can be, and then each keyway, which costs less.
        """
        if not self.failure_at(rule, self.levels):
            return
        names = list(dict.fromkeys(name for index in rule.pair for name in self.names(index)))
        finest = {
            name: (len(self.grades[name]) - 1, len(self.grades[name][0].keyway_grades) - 1) for name in names
        }
        levels = self.levels | finest
        if self.failure_at(rule, levels):
            return
        for place, name in product((0, 1), sorted(names)):
            for level in range(self.levels[name][place], levels[name][place]):
                trial = levels | {name: (levels[name][0], level) if place else (level, levels[name][1])}
                if not self.failure_at(rule, trial):
                    levels = trial
                    break
        self.levels = levels

    def allowable(self, index: int, most: float) -> CriticalWave | None:
        """Return the least error in a cam's size, up to `most`, that breaks a rule if all else is exact."""
        cycle, found = self.cycles[index], None
        name, exact = cycle.spec.name, replace(cycle.spec.demands, keyway_tolerance=0.0, play_tolerance=0.0)
        for rule in self.cyclogram.rules:
            if not any(name in self.names(member) for member in rule.pair):
                continue
            gains = [
                making_error(
                    self.cycles[member],
                    lambda spec: replace(exact, profile_tolerance=float(spec.name == name)),
                ).up
                for member in rule.pair
            ]
            low, high, failure = _LEAST, most, None
            while high > low * (1 + _WITHIN) or not failure:
                size = float(np.sqrt(low * high)) if failure else high
                if failed := self.failure(rule, [MakingError(size * gain, size * gain) for gain in gains]):
                    high, failure = size, failed
                elif failure:
                    low = size
                else:
                    break
            if failure:
                measure = replace(MEASURES["max_radius"], name=rule.name)
                angle = ((failure.cam_angle_deg or 0.0) * DEGREE - self.cyclogram.members[index].phase) % (
                    360 * DEGREE
                )
                most, found = (
                    low,
                    CriticalWave(
                        Requirement(measure, failure.limit), Wave(0, low, angle, cycle.nominal), "main"
                    ),
                )
        return found


def _too_loose(rule: Rule, failure: Check, demands: list[Demands]) -> Message:
    keys = ("profile_tolerance", "keyway_tolerance")
    stated = [f"drawing.{key}" for key in keys if any(key in each.stated for each in demands)]
    return Message(
        f"The {rule.name} holds for exact cams, but not within ",
        "the tolerances that are stated" if stated else "even the finest usual tolerances",
        ". Within the drawings it reaches ",
        quantity(failure.value or 0.0, failure.unit, ".5g"),
        " against ",
        quantity(failure.limit, failure.unit),
        f" at shaft angle {failure.cam_angle_deg or 0.0:.1f}°. Give it more margin, in its positions or in the phases",
        f", or tighten {' or '.join(stated)}." if stated else ".",
    )


def _assumptions(grading: _Grading) -> Iterator[str]:
    ruled = sorted({index for rule in grading.cyclogram.rules for index in rule.pair})
    specs = [grading.cycles[index].spec for index in ruled]
    timed: dict[float, list[str]] = {}
    for spec in (each for each in specs if each.is_timed):
        timed.setdefault(grading.demands(spec.name, grading.levels).keyway_tolerance, []).append(spec.name)
    keyways = "; ".join(f"±{angle:g}° for {', '.join(names)}" for angle, names in timed.items())
    if ruled:
        yield (
            "Interlocks and obstacles are checked for exact cams, and again with all the drawings' "
            "tolerances stacked up in the worst case."
            + f" The keyways may be off by {keyways}."
            * bool(keyways)
        )
    if loose := [spec.name for spec in specs if not spec.is_timed]:
        yield f"These cams have no keyway, and are taken to be set to their phases without error: {', '.join(loose)}."


@dataclass(frozen=True)
class Tolerances:
    """`cams` has those that pass, by their stems. The `warnings` are of rules that their drawings break."""

    cams: Mapping[str, AllowableError]
    warnings: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = ()

    @classmethod
    def of(cls, sound: Mapping[str, Cycle], shaft: Camshaft, cyclogram: Cyclogram | None) -> "Tolerances":
        cams = {stem: tolerance_of(cycle) for stem, cycle in sound.items()}
        stems = [cam.stem for cam in shaft.machine.cams]
        if not (cyclogram and cyclogram.rules and cyclogram.passed and cams.keys() >= set(stems)):
            return cls(cams)
        grading = _Grading([sound[stem] for stem in stems], cyclogram, [cams[stem].level for stem in stems])
        reasons: dict[str, str] = {}
        for rule in cyclogram.rules:
            before = grading.levels
            grading.tighten(rule)
            reasons |= {
                name: f"the {rule.name} fails"
                for name, own in grading.levels.items()
                if own[0] > before[name][0]
            }
        warnings = [
            _too_loose(rule, failure, [cams[stems[index]].demands for index in rule.pair])
            for rule in cyclogram.rules
            if (failure := grading.failure_at(rule, grading.levels))
        ]
        ruled = {name for rule in cyclogram.rules for member in rule.pair for name in grading.names(member)}
        rooms = [each.margin_deg for each in cyclogram.figures.rules]
        for index, stem in enumerate(stems):
            own = [
                room
                for rule, room in zip(cyclogram.rules, rooms, strict=True)
                if index in rule.pair and room is not None
            ]
            if (name := (cycle := sound[stem]).spec.name) not in ruled:
                continue
            found = tolerance_of(cycle, grading.levels[name][0]) if name in reasons else cams[stem]
            most = abs(found.profile.wave.amplitude) if found.profile else cycle.worst("min_radius").value / 5
            cams[stem] = replace(
                found,
                profile=grading.allowable(index, most) or found.profile,
                demands=replace(
                    found.demands, keyway_tolerance=grading.demands(name, grading.levels).keyway_tolerance
                ),
                reason=reasons.get(name, found.reason),
                keyway=min(own, default=None),
            )
        return cls(cams, tuple(warnings), tuple(_assumptions(grading)))
