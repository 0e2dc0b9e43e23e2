"""The phases with the least torque ripple, within their ranges and the interlocks."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
from scipy.optimize import minimize

from camwright.balance.shaft import Shaft
from camwright.progress import report
from camwright.timing.cyclogram import Cyclogram
from camwright.units import DEGREE, NEWTON_METRE, Floats

__all__ = ["least_ripple_phases"]

_SAMPLES, _OPTIONS = 1440, 361
# A smaller share of the ripple is not worth any of an interlock's margin.
_WORTH = 5e-3


class _Ripple:
    """Phases are those of the other cams, in degrees."""

    def __init__(self, shaft: Shaft) -> None:
        cams, self.degrees = shaft.settings.cams, np.arange(_SAMPLES) * (360 / _SAMPLES)
        self.given = np.array([cam.phase for cam in cams])
        self.low, self.high = np.array([cam.phase_range or (cam.phase, cam.phase) for cam in cams]).T
        self.free = [index for index, cam in enumerate(cams) if cam.phase_range]
        first, *self.own = (cycle.forces_at(self.degrees * DEGREE).torque for cycle in shaft.cycles)
        self.fixed = first + shaft.measured(self.degrees * DEGREE, shaft.speed)
        self.options = {
            index: np.linspace(self.low[index], self.high[index], _OPTIONS) for index in self.free
        }
        self.curves = {index: self.shifted(index, self.options[index]) for index in self.free}
        ruled = shaft.settings.interlocks or shaft.settings.tools
        self.machine = Cyclogram.of(shaft.spec, shaft.cycles) if ruled else None

    def shifted(self, index: int, phase: Floats) -> Floats:
        return np.asarray(
            np.interp(self.degrees - phase[..., None], self.degrees, self.own[index], period=360)
        )

    def total(self, phases: Floats) -> Floats:
        return np.asarray(self.fixed + np.sum([self.shifted(*pair) for pair in enumerate(phases)], axis=0))

    def barred(self, phases: Floats) -> Floats:
        """Infinite where the phases break a rule, else zero. They may have more axes before the last."""
        if self.machine is None:
            return np.zeros(phases.shape[:-1])
        shifts = np.insert(phases - self.given, 0, 0.0, axis=-1) * DEGREE
        return np.where(self.machine.order.admits(shifts), 0.0, np.inf)

    def __call__(self, phases: Floats) -> float:
        return float(np.ptp(self.total(phases)) + self.barred(phases))

    def move(self, phases: Floats, index: int) -> None:
        """One cam to its best phase."""
        trials = np.tile(phases, (_OPTIONS, 1))
        trials[:, index] = self.options[index]
        others = self.total(phases) - self.shifted(index, phases[index])
        self._take(phases, trials, np.ptp(others + self.curves[index], axis=1) + self.barred(trials))

    def move_together(self, phases: Floats, group: list[int]) -> None:
        """Cams that interlocks tie to each other may still shift as one."""
        trials = np.tile(phases, (_OPTIONS, 1))
        shifts = np.linspace((self.low - phases)[group].max(), (self.high - phases)[group].min(), _OPTIONS)
        trials[:, group] += shifts[:, None]
        if (trials := trials[self.barred(trials) == 0]).size:
            changes = (self.shifted(i, trials[:, i]) - self.shifted(i, phases[i]) for i in group)
            self._take(phases, trials, np.ptp(sum(changes, self.total(phases)), axis=1))

    def _take(self, phases: Floats, trials: Floats, ripples: Floats) -> None:
        if self.machine is None or ripples.min() < self(phases):
            phases[:] = trials[ripples.argmin()]

    def groups(self) -> list[list[int]]:
        """Each two free cams that a rule joins, and each set that rules join into one."""
        pairs = [
            {a - 1, b - 1} for a, b in (rule.pair for rule in (self.machine.rules if self.machine else ()))
        ]
        sets = pairs = [pair for pair in pairs if pair <= set(self.free)]
        while touching := next(((a, b) for a, b in combinations(sets, 2) if a & b), None):
            sets = [*(each for each in sets if each not in touching), touching[0] | touching[1]]
        return [list(group) for group in sorted({tuple(sorted(each)) for each in (*pairs, *sets)})]

    def confirms(self, phases: Sequence[float]) -> bool:
        """By the rules' own checks."""
        return self.machine is None or self.machine.at([0.0, *(each * DEGREE for each in phases)]).passed


def least_ripple_phases(shaft: Shaft) -> list[float]:
    """The other cams' phases in degrees: a search cam by cam from several starts, polished.

    Phases that already break a rule are left as they are.
    """
    ripple = _Ripple(shaft)
    low, high, given, groups = ripple.low, ripple.high, ripple.given, ripple.groups()
    found = [given.clip(low, high)]
    if not ripple.confirms(found[0].tolist()):
        return list(given.tolist())
    for start in (
        found[0].copy(),
        *np.random.default_rng(0).uniform(low, high, (6 * len(ripple.free), len(low))),
    ):
        for _ in range(4):
            for index in ripple.free:
                ripple.move(start, index)
            for group in groups:
                ripple.move_together(start, group)
        found.append(start)
        report(f"phasing, start {len(found) - 1}: ripple {min(map(ripple, found)) / NEWTON_METRE:.4g} N·m")
    best = min(found, key=ripple)
    simplex = np.vstack((best, best + np.diag(np.where(best + 1 <= high, 1.0, -1.0))))
    polished = minimize(  # type: ignore[call-overload]
        lambda trial: min(ripple(trial.clip(low, high)), 1e300),
        best,
        method="Nelder-Mead",
        options={"initial_simplex": simplex},
    ).x
    if ripple.machine is None:
        return list(polished.round(2).clip(low, high).tolist())
    worth = ripple(polished.clip(low, high)) < (1 - _WORTH) * ripple(found[0])
    chosen = polished.clip(low, high) if worth else found[0].copy()
    for index in ripple.free * 2:  # to 0.01°, where the rules leave room for that
        trials = np.tile(chosen, (3, 1))
        trials[:, index] = (chosen[index] + np.array([0, -0.01, 0.01])).round(2).clip(low[index], high[index])
        chosen = next((trial for trial in trials if not ripple.barred(trial)), chosen)
    return list((chosen if ripple.confirms(chosen.tolist()) else found[0]).tolist())
