"""The search for the worst value of a measure over one turn and over a duty. A cam and a whole shaft share it."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable

from camwright.analysis.duty import CriticalCases, DutySearch
from camwright.analysis.requirements import Requirement
from camwright.analysis.worst import worst_values
from camwright.kinetostatics.condition import DutyRange, LoadCase
from camwright.kinetostatics.forces import Forces
from camwright.measures import Measure, Worst, measure_named
from camwright.motion.grid import Grid
from camwright.units import Floats

__all__ = ["Turn"]


class Turn(ABC):
    """Wherever a load case is taken, a bare speed in rad/s will do, and the default is the spec's own: `nominal`."""

    speed: float
    nominal: LoadCase
    duty: DutyRange
    grid: Grid

    def _forget(self) -> None:
        """Clears what is known of the worst values."""
        self._worst: defaultdict[LoadCase, dict[object, Worst]] = defaultdict(dict)
        self._critical: dict[tuple[object, DutyRange], CriticalCases] = {}
        self._multipliers: dict[DutyRange, float] = {}

    @property
    @abstractmethod
    def starts(self) -> Floats:
        """The angles at which the segments start."""

    @property
    @abstractmethod
    def forces(self) -> Forces:
        """The forces at the grid's angles, in the nominal load case."""

    @property
    @abstractmethod
    def requirements(self) -> list[Requirement]: ...

    @abstractmethod
    def forces_at(self, angles: Floats | None = None, at: LoadCase | float | None = None) -> Forces:
        """The forces at any angles (by default the grid's), in a load case or a batch of them."""

    @abstractmethod
    def _search(self, duty: DutyRange, of_reversal: bool) -> DutySearch: ...

    def _expect(self, conditions: list[LoadCase]) -> None:  # noqa: B027 - most turns have nothing to prepare
        """The forces in these load cases are about to be asked for."""

    def _condition(self, at: LoadCase | float | None) -> LoadCase:
        return self.nominal if at is None else at if isinstance(at, LoadCase) else LoadCase(at)

    def worst(self, name: str, at: LoadCase | float | None = None) -> Worst:
        return self.worst_of([measure_named(name)], at)[0]

    def worst_of(self, measures: Iterable[Measure], at: LoadCase | float | None = None) -> list[Worst]:
        """The worst over the turn in one load case. Several measures at once are much quicker than one by one."""
        condition = self._condition(at)
        nominal, own = self._worst[self.nominal], self._worst[condition]
        kept = [(nominal if measure.geometric else own, measure) for measure in measures]
        if missing := {m.ranking: (known, m) for known, m in kept if m.ranking not in known}:
            forces = self.forces if own is nominal else self.forces_at(None, condition)
            found = worst_values([m for _, m in missing.values()], forces, self.grid, self.starts)
            for (known, measure), worst in zip(missing.values(), found, strict=True):
                known[measure.ranking] = worst
        return [known[measure.ranking] for known, measure in kept]

    def worst_in_duty(self, name: str) -> Worst:
        return self.worst_over([measure_named(name)])[0]

    def worst_over(self, measures: Iterable[Measure], duty: DutyRange | None = None) -> list[Worst]:
        """The worst over a duty. The default is the spec's duty together with its nominal load case."""
        measures = list(measures)
        if not measures or (duty is None and self.duty.low == self.duty.high == self.nominal):
            return self.worst_of(measures)
        own = [] if duty else [self.nominal]
        cases = [[*own, *each.highest] or [self.nominal] for each in self.critical_cases(measures, duty)]
        conditions = list(dict.fromkeys(condition for each in cases for condition in each))
        self._expect([each for each in conditions if each not in self._worst])
        for condition in conditions:
            self.worst_of(
                (m for m, each in zip(measures, cases, strict=True) if condition in each), condition
            )
        return [
            max(
                (self.worst_of([measure], condition)[0] for condition in each),
                key=lambda w: measure.sign * w.value,
            )
            for measure, each in zip(measures, cases, strict=True)
        ]

    def critical_cases(self, measures: list[Measure], duty: DutyRange | None = None) -> list[CriticalCases]:
        """Finds for each measure the load cases of a duty in which it may be worst."""
        duty = duty or self.duty
        if duty.low == duty.high:
            return [CriticalCases([duty.low])] * len(measures)
        keys = [(measure.ranking, duty) for measure in measures]
        new = {
            k: m for k, m in zip(keys, measures, strict=True) if k not in self._critical and not m.geometric
        }
        for of_reversal in (False, True):
            if missing := {key: m for key, m in new.items() if m.of_reversal == of_reversal}:
                search = self._search(duty, of_reversal)
                self._critical.update(
                    zip(missing, search.critical_cases(list(missing.values())), strict=True)
                )
                self._multipliers[duty] = max(self._multipliers.get(duty, 0.0), search.floquet_multiplier)
        return [self._critical.get(key, CriticalCases([])) for key in keys]
