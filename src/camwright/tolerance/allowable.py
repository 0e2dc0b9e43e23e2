"""The search for the smallest wave that breaks a limit, and for the worst wave that the drawing admits."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from camwright.analysis.correction import corrections
from camwright.analysis.cycle import Cycle
from camwright.analysis.requirements import Requirement, requirements
from camwright.measures.shape import UNDERCUT
from camwright.spec.drawing import Demands
from camwright.tolerance.results import AllowableError, CriticalWave, Excess, per_degree
from camwright.tolerance.waves import LONG, SHORTEST, Effect, Wave, Waves, conditions_of
from camwright.units import DEGREE, Floats

__all__ = ["tolerance_of"]

# A limit with a smaller relative margin than this is active.
_ACTIVE = 0.002
# A surface that exists is not undercut. Its counterpart is a trough that is too sharp for the follower.
_BRIDGING = Requirement(
    replace(UNDERCUT, name="bridging", failure="the follower bridges the troughs"), 0.0, False
)
_DERIVED: "WeakKeyDictionary[Cycle, AllowableError]" = WeakKeyDictionary()
_FIRST_TRIAL = 0.02


@dataclass(frozen=True)
class _Screened:
    """The linearised effect of waves on one flank."""

    waves: Waves
    flank: str
    effect: Effect

    @cached_property
    def sizes(self) -> Floats:
        """A wave of 1 mm takes up so much of each margin."""
        return np.abs(self.effect.gains)

    @cached_property
    def shares(self) -> Floats:
        """A wave of 1 mm takes up this share of each margin."""
        return np.nan_to_num(self.sizes / np.maximum(self.effect.margins, 1e-12), copy=False)

    def _places(self, values: Floats) -> list[tuple[int, ...]]:
        """Return the index of the greatest value, and for a gathered measure those of some more waves.

        A mean over the turn responds to a wave's square, which the linear model cannot show. So the shortest waves
        and those that resonate are tried too.
        """
        places = [tuple(map(int, np.unravel_index(values.argmax(), values.shape)))]
        if self.effect.requirement.measure.gather:
            strong = {order: index for index, order in enumerate(self.effect.orders[0].tolist())}
            last = self.effect.orders[0, -2:].tolist() if self.waves.shaken else []
            places += [(0, strong[order], *places[0][2:]) for order in sorted({SHORTEST, *last})]
        return list(dict.fromkeys(places))

    def least(self, weights: Floats) -> Iterator[tuple[float, "_Screened", Wave]]:
        """Yield the waves that may use up a margin at the least weighted amplitude, each with an estimate of that."""
        shares = self.shares / weights[..., None, None]
        for index, place in enumerate(self._places(shares)):
            if index and np.isfinite(weights[place[:2]]):
                yield 0.0, self, self.effect.wave(place, _FIRST_TRIAL)
            elif shares[place] > 1e-3:
                yield float(1 / shares[place]), self, self.effect.wave(place, 1 / self.shares[place])

    def excess(self, demands: Demands) -> Iterator[Excess]:
        effect, requirement = self.effect, self.effect.requirement
        allowed = _allowed(demands, effect.orders)
        over = np.nan_to_num(allowed[..., None, None] * self.sizes - effect.margins, copy=False)
        for index, place in enumerate(self._places(over)):
            if index or over[place] > -0.5 * np.broadcast_to(effect.margins, over.shape)[place]:
                wave = effect.wave(place, float(allowed[place[:2]]))
                if not requirement.is_met_by(value := self.waves.value(requirement, wave)):
                    unit = requirement.measure.unit_in(self.waves.cycle.mechanism.travel)
                    yield Excess(requirement, wave, self.flank, value, unit)


def _nearest(
    found: list[tuple[float, _Screened, Wave]],
    bridged: list[CriticalWave],
    size: Callable[[CriticalWave], float],
) -> CriticalWave | None:
    """The linear model ranks the waves, and those that may come first are worked out in full."""
    reached = list(bridged)
    for guess, screened, wave in sorted(found, key=lambda each: each[0]):
        if guess > 1.5 * min(map(size, reached), default=np.inf):
            break
        if exact := screened.waves.reaching(screened.effect.requirement, wave):
            reached.append(CriticalWave(screened.effect.requirement, exact, screened.flank))
    return min(reached, key=size, default=None)


def _allowed(demands: Demands, orders: Floats | int) -> Floats:
    """Return the amplitude that a drawing admits for waves of these orders."""
    return np.minimum(demands.profile_tolerance, demands.change_per_degree / (per_degree(orders) + 1e-12))


def _is_active(effect: Effect, value: float) -> bool:
    requirement = effect.requirement
    if requirement.limit:
        return -requirement.excess(value) < _ACTIVE * abs(requirement.limit)
    return bool(effect.margins.min() <= 1e-6 * np.abs(effect.margins).max())


def tolerance_of(cycle: Cycle) -> AllowableError:
    """Find the allowable profile error of a design that meets its limits."""
    if cycle not in _DERIVED:
        with np.errstate(all="ignore"):  # a large wave may undercut the cam
            _DERIVED[cycle] = _derived(cycle)
    return _DERIVED[cycle]


def _derived(cycle: Cycle) -> AllowableError:
    wanted, demands = requirements(cycle.spec, cycle.mechanism.joint_names), cycle.spec.demands
    wanted = [each for each in wanted if each.measure is not UNDERCUT and not each.measure.spendable]
    worst = cycle.worst_over(each.measure for each in wanted)
    conditions = conditions_of(
        cycle, list(dict.fromkeys(each.condition for each in worst)) or [cycle.nominal]
    )
    corrected = corrections(cycle, wanted)
    # From this order on, it is the change per degree that bounds a wave.
    knee = min(max(round(demands.change_per_degree / demands.profile_tolerance / DEGREE), 1), SHORTEST)
    orders = sorted({*range(LONG + 2), knee, SHORTEST})
    free, on_limits, exceeded = list[_Screened](), dict[str, None](), dict[str, Excess]()
    bridged: dict[int, list[CriticalWave]] = {LONG: [], SHORTEST: []}
    for index, flank in enumerate(cycle.mechanism.follower.contacts):
        if flank == "outer":  # which guides the same roller as the inner one
            continue
        waves = Waves(cycle, index, conditions, orders, corrected)
        for order, found in bridged.items():
            if wave := waves.bridged(order):
                found.append(CriticalWave(_BRIDGING, wave, flank))
                if (share := float(_allowed(demands, order)) / abs(wave.amplitude)) > 1:
                    wave = replace(wave, amplitude=share * wave.amplitude)
                    exceeded[_BRIDGING.name] = Excess(_BRIDGING, wave, flank, 0.0, "mm")
        for requirement, own in zip(wanted, worst, strict=True):
            screened = _Screened(waves, flank, waves.effect(requirement, own.condition))
            if not screened.effect.gains.any():
                continue
            if _is_active(screened.effect, own.value):
                on_limits[requirement.name] = None
            else:
                free.append(screened)
            for each in screened.excess(demands):
                other = exceeded.get(requirement.name, each)
                exceeded[requirement.name] = max(each, other, key=lambda e: requirement.excess(e.value))
    long = [one for each in free for one in each.least(np.where(each.effect.orders <= LONG, 1.0, np.inf))]
    profile = _nearest(long, bridged[LONG], lambda each: abs(each.wave.amplitude))
    covered = 0.98 * abs(profile.wave.amplitude) if profile else np.inf

    def short(each: _Screened) -> Floats:
        near = (each.shares.max(axis=(2, 3)) * covered > 1) | bool(each.effect.requirement.measure.gather)
        open_ = (each.effect.orders > LONG) & near
        return np.where(open_, per_degree(each.effect.orders), np.inf)

    troughs = [each for each in bridged[SHORTEST] if abs(each.wave.amplitude) < covered]
    waviness = _nearest(
        [one for each in free for one in each.least(short(each))], troughs, lambda each: each.change
    )
    roughness = cycle.spec.lubricant.cam_roughness if cycle.spec.lubricant else None
    return AllowableError(profile, waviness, tuple(on_limits), tuple(exceeded.values()), demands, roughness)
