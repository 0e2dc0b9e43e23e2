"""The phases with the least torque ripple, within their ranges, the interlocks and the limits on the drive."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.optimize import minimize

from camwright.analysis.camshaft import Camshaft
from camwright.analysis.requirements import Requirement
from camwright.kinetostatics.condition import LoadCase
from camwright.messages import Message, quantity
from camwright.progress import report
from camwright.spec import MountedCam
from camwright.timing.cyclogram import Cyclogram
from camwright.timing.member import MakingError
from camwright.units import DEGREE, NEWTON_METRE, Floats

__all__ = ["is_free", "least_ripple_phases"]

_SAMPLES, _OPTIONS = 1440, 361
# A smaller share of the ripple is not worth any of an interlock's margin.
_WORTH = 5e-3
# A limit on the drive is kept by this share, for the samples' error. Missing it by 1% costs the whole ripple.
_MARGIN, _PENALTY = 1e-3, 100.0
_ROUNDS = 4

Violation = tuple[Requirement, LoadCase]


def is_free(cam: MountedCam) -> bool:
    """A cam that shares its linkage would need another profile in another phase, so only a search may move it."""
    return bool(cam.phase_range and not cam.spec.partners)


class _Ripple:
    """The cost of phases in degrees. Torques have a row for the nominal load case, and one for each limit."""

    def __init__(self, shaft: Camshaft, limits: Sequence[Violation]) -> None:
        cams, self.degrees = shaft.machine.cams, np.arange(_SAMPLES) * (360 / _SAMPLES)
        self.shaft, self.limits, angles = shaft, limits, self.degrees * DEGREE
        self.given = np.array([cam.phase for cam in cams])
        ranges = [cam.phase_range if is_free(cam) else (cam.phase, cam.phase) for cam in cams]
        self.low, self.high = np.array(ranges).T
        # In the order of their names, so that the order in which they are written does not matter.
        self.free = sorted((i for i, cam in enumerate(cams) if is_free(cam)), key=lambda i: cams[i].spec.name)
        cases = [shaft.nominal, *(case for _, case in limits)]
        torques = (
            np.array([cycle.forces_at(angles, shaft.case_of(cycle, case)).torque for case in cases])
            for cycle in shaft.cycles.values()
        )
        # Each cam's torques over a turn from each of its samples.
        self._turns = [
            sliding_window_view(np.tile(own, 3), _SAMPLES, axis=1).swapaxes(0, 1) for own in torques
        ]
        self.measured = np.array([shaft.measured(angles, case.speed) for case in cases])
        self.step = shaft.machine.shaft.step
        if self.step:
            self.low[self.free] = self.step * np.ceil(self.low[self.free] / self.step - 1e-9)
            self.high[self.free] = self.step * np.floor(self.high[self.free] / self.step + 1e-9)
        self.options = {index: self.spread(self.low[index], self.high[index]) for index in self.free}
        self.curves = {index: self.shifted(index, self.options[index]) for index in self.free}
        self.size = float(np.ptp(self.total(self.given)[0]))
        ruled = shaft.machine.shaft.interlocks or shaft.machine.shaft.tools
        self.cyclogram = (
            Cyclogram.with_allowances(shaft.machine, list(shaft.cycles.values())) if ruled else None
        )
        if (
            self.cyclogram and not self.cyclogram.passed
        ):  # Phases that leave no room for errors need not get any.
            self.cyclogram = self.cyclogram.erring([MakingError()] * len(cams))

    def snapped(self, angles: Floats) -> Floats:
        return np.asarray((self.step * np.round(angles / self.step)).round(9)) if self.step else angles

    def spread(self, low: float, high: float) -> Floats:
        return self.snapped(np.linspace(low, high, _OPTIONS))

    def shifted(self, index: int, phase: Floats) -> Floats:
        """Returns a cam's torques in some phases. The samples are even, so all lie alike between their neighbours."""
        whole, share = np.divmod(np.mod(-phase * (_SAMPLES / 360), _SAMPLES), 1)
        turns, start, share = self._turns[index], whole.astype(np.intp), share[..., None, None]
        return np.asarray((1 - share) * turns[start] + share * turns[start + 1])

    def total(self, phases: Floats) -> Floats:
        return np.asarray(self.measured + np.sum([self.shifted(*pair) for pair in enumerate(phases)], axis=0))

    def cost(self, totals: Floats) -> Floats:
        cost, angles = np.ptp(totals[..., 0, :], axis=-1), self.degrees * DEGREE
        for row, (limit, case) in enumerate(self.limits, 1):
            values = limit.measure.read(self.shaft.load(totals[..., row, :], case))
            share = limit.measure.badness(values, angles, np.ones(_SAMPLES)).max(axis=-1) / limit.limit
            cost = cost + _PENALTY * self.size * np.maximum(share - 1 + _MARGIN, 0.0)
        return np.asarray(cost)

    def barred(self, phases: Floats) -> Floats:
        """The cost is infinite where phases break a rule, and else zero. They may have more axes before the last."""
        if self.cyclogram is None:
            return np.zeros(phases.shape[:-1])
        return np.where(self.cyclogram.order.admits((phases - self.given) * DEGREE), 0.0, np.inf)

    def __call__(self, phases: Floats) -> float:
        return float(self.cost(self.total(phases)) + self.barred(phases))

    def move(self, phases: Floats, index: int) -> None:
        """Moves one cam to its best phase."""
        trials = np.tile(phases, (_OPTIONS, 1))
        trials[:, index] = self.options[index]
        if (admitted := self.barred(trials) == 0).any():
            others = self.total(phases) - self.shifted(index, phases[index])
            self._take(phases, trials[admitted], self.cost(others + self.curves[index][admitted]))

    def move_together(self, phases: Floats, group: list[int]) -> None:
        """Cams that interlocks tie to each other may still shift as one."""
        trials = np.tile(phases, (_OPTIONS, 1))
        shifts = self.spread((self.low - phases)[group].max(), (self.high - phases)[group].min())
        trials[:, group] += shifts[:, None]
        if (trials := trials[self.barred(trials) == 0]).size:
            changes = (self.shifted(i, trials[:, i]) - self.shifted(i, phases[i]) for i in group)
            self._take(phases, trials, self.cost(sum(changes, self.total(phases))))

    def _take(self, phases: Floats, trials: Floats, costs: Floats) -> None:
        if self.cyclogram is None or costs.min() < self(phases):
            phases[:] = trials[costs.argmin()]

    def groups(self) -> list[list[int]]:
        """Each two free cams that a rule joins, and each set that rules join into one."""
        pairs = [set(rule.pair) for rule in (self.cyclogram.rules if self.cyclogram else ())]
        sets = pairs = [pair for pair in pairs if pair <= set(self.free)]
        while touching := next(((a, b) for a, b in combinations(sets, 2) if a & b), None):
            sets = [*(each for each in sets if each not in touching), touching[0] | touching[1]]
        places = sorted({tuple(sorted(map(self.free.index, each))) for each in (*pairs, *sets)})
        return [[self.free[place] for place in group] for group in places]

    def confirms(self, phases: Floats) -> bool:
        """Whether the rules' own checks pass."""
        return self.cyclogram is None or self.cyclogram.at((phases * DEGREE).tolist()).passed


def least_ripple_phases(shaft: Camshaft) -> Camshaft:
    """Returns the shaft in its best phases. Phases that already break a rule are left as they are.

    A limit on the drive that the result misses is added to the cost, in the load case where it does, for another round.
    """
    limits: list[Violation] = []
    for _ in range(_ROUNDS):
        phases = _search(_Ripple(shaft, limits))
        phased = Camshaft(shaft.machine.with_phases(phases.tolist()), shaft.cycles)
        if not (missed := [each for each in phased.violations() if each not in limits]):
            break
        limits += missed
    within = all(
        not cam.phase_range or cam.phase_range[0] <= cam.phase <= cam.phase_range[1]
        for cam in shaft.machine.cams
    )
    return shaft if within and phased.violations() and not shaft.violations() else phased


def _search(ripple: _Ripple) -> Floats:
    """Coordinate descent from several starts, polished by the Nelder–Mead method."""
    low, high, free, groups = ripple.low, ripple.high, ripple.free, ripple.groups()
    written = ripple.given.clip(low, high)
    if not ripple.confirms(written):
        return ripple.given

    def placed(values: Floats) -> Floats:
        phases = written.copy()
        phases[free] = ripple.snapped(values)
        return np.asarray(phases.clip(low, high))

    found, drawn = (
        [placed(written[free])],
        np.random.default_rng(0).uniform(low[free], high[free], (6 * len(free), len(free))),
    )
    for start in map(placed, (written[free], *drawn)):
        for _ in range(4):
            before = start.copy()
            for index in free:
                ripple.move(start, index)
            for group in groups:
                ripple.move_together(start, group)
            if np.array_equal(start, before):
                break
        found.append(start)
        least = quantity(np.ptp(ripple.total(min(found, key=ripple))[0]) / NEWTON_METRE, "N·m", ".4g")
        report(Message(f"phasing, start {len(found) - 1}: ripple ", least))
    best = min(found, key=ripple)[free]
    simplex = np.vstack((best, best + np.diag(np.where(best + 1 <= high[free], 1.0, -1.0))))
    polished = placed(
        minimize(  # type: ignore[call-overload]
            lambda trial: min(ripple(placed(trial)), 1e300),
            best,
            method="Nelder-Mead",
            options={"initial_simplex": simplex},
        ).x
    )
    if ripple.step:
        chosen = (
            polished
            if ripple(polished) < (1 - _WORTH * bool(ripple.cyclogram)) * ripple(found[0])
            else found[0]
        )
        return chosen if ripple.confirms(chosen) else written
    if ripple.cyclogram is None:
        return placed(polished[free].round(2))
    chosen = polished if ripple(polished) < (1 - _WORTH) * ripple(written) else written.copy()
    for index in free * 2:  # to 0.01°, where the rules leave room for that
        trials = np.tile(chosen, (3, 1))
        trials[:, index] = (chosen[index] + np.array([0, -0.01, 0.01])).round(2).clip(low[index], high[index])
        chosen = next((trial for trial in trials if not ripple.barred(trial)), chosen)
    return chosen if ripple.confirms(chosen) else written
