"""The search for the smallest wave that breaks a limit, and for the worst wave that the drawing admits."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from camwright.analysis.correction import corrections
from camwright.analysis.cycle import Cycle
from camwright.analysis.requirements import Requirement
from camwright.measures.shape import UNDERCUT
from camwright.spec.drawing import Demands
from camwright.tolerance.results import AllowableError, CriticalWave, Excess, per_degree
from camwright.tolerance.waves import LONG, SHORTEST, Effect, Wave, Waves, conditions_of
from camwright.units import DEGREE, Floats

__all__ = ["BRIDGING", "WaveStudy", "tolerance_of"]

# A limit with a smaller relative margin than this is active.
_ACTIVE = 0.002
# A surface that exists is not undercut. Its counterpart is a trough that is too sharp for the follower.
BRIDGING = Requirement(
    replace(UNDERCUT, name="bridging", failure="the follower bridges the troughs"), 0.0, False
)
_DERIVED: "WeakKeyDictionary[Cycle, dict[int, AllowableError]]" = WeakKeyDictionary()
_FIRST_TRIAL = 0.02


@dataclass(frozen=True)
class _Screened:
    """The linearised effect of waves on one flank, and the `exact` cam's value."""

    waves: Waves
    flank: str
    effect: Effect
    exact: float

    @cached_property
    def is_active(self) -> bool:
        requirement, margins = self.effect.requirement, self.effect.margins
        if requirement.limit:
            return -requirement.excess(self.exact) < _ACTIVE * abs(requirement.limit)
        return bool(margins.min() <= 1e-6 * np.abs(margins).max())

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
                value = self.waves.value(requirement, wave)
                turned = self.waves.turned(requirement, wave) if requirement.is_met_by(value) else wave
                if turned is not wave and turned.amplitude:
                    wave = replace(wave, amplitude=turned.amplitude * abs(wave.amplitude / turned.amplitude))
                    value = self.waves.value(requirement, wave)
                if not requirement.is_met_by(value):
                    unit = requirement.measure.unit_in(self.waves.cycle.mechanism.travel)
                    yield Excess(requirement, wave, self.flank, value, unit, self.exact)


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


class WaveStudy:
    """The linearised effect of waves on every flank and requirement of a design that meets its limits."""

    def __init__(self, cycle: Cycle, wanted: Sequence[Requirement]) -> None:
        wanted = [each for each in wanted if each.measure is not UNDERCUT and not each.measure.spendable]
        worst = cycle.worst_over(each.measure for each in wanted)
        conditions = conditions_of(
            cycle, list(dict.fromkeys(each.condition for each in worst)) or [cycle.nominal]
        )
        corrected = corrections(cycle, wanted)
        # From such an order on, it is the change per degree that bounds a wave.
        knees = (
            round(each.change_per_degree / each.profile_tolerance / DEGREE) for each in cycle.spec.grades
        )
        orders = sorted({*range(LONG + 2), *(min(max(knee, 1), SHORTEST) for knee in knees), SHORTEST})
        self.screened: list[_Screened] = []
        self.bridged: dict[int, list[CriticalWave]] = {LONG: [], SHORTEST: []}
        for index, flank in enumerate(cycle.mechanism.follower.contacts):
            if flank == "outer":  # which guides the same roller as the inner one
                continue
            waves = Waves(cycle, index, conditions, orders, corrected)
            for order, found in self.bridged.items():
                found += [CriticalWave(BRIDGING, wave, flank)] if (wave := waves.bridged(order)) else []
            for requirement, own in zip(wanted, worst, strict=True):
                if (effect := waves.effect(requirement, own.condition)).gains.any():
                    self.screened.append(_Screened(waves, flank, effect, own.value))

    def exceeded(self, demands: Demands) -> tuple[Excess, ...]:
        """Return each requirement that a wave within a drawing breaks, with the worst such wave."""
        found: dict[str, Excess] = {}
        for order, troughs in self.bridged.items():
            for each in troughs:
                share = float(_allowed(demands, order)) / abs(each.wave.amplitude)
                if share > (found[BRIDGING.name].exact if found else 1):
                    wave = replace(each.wave, amplitude=share * each.wave.amplitude)
                    found[BRIDGING.name] = Excess(BRIDGING, wave, each.flank, 0.0, "mm", share)
        for each in (each for screened in self.screened for each in screened.excess(demands)):
            other = found.get(each.requirement.name, each)
            found[each.requirement.name] = max(each, other, key=lambda e: e.requirement.excess(e.value))
        return tuple(found.values())

    @property
    def on_limits(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(each.effect.requirement.name for each in self.screened if each.is_active))

    def allowable(self) -> tuple[CriticalWave | None, CriticalWave | None]:
        """Return the least long wave that reaches a limit, and the short one of the least change."""
        # A limit on jerk is one on the law, and not on the surface as it is made.
        free = [
            each for each in self.screened if not each.is_active and each.effect.requirement.name != "jerk"
        ]
        long = [one for each in free for one in each.least(np.where(each.effect.orders <= LONG, 1.0, np.inf))]
        profile = _nearest(long, self.bridged[LONG], lambda each: abs(each.wave.amplitude))
        covered = 0.98 * abs(profile.wave.amplitude) if profile else np.inf

        def short(each: _Screened) -> Floats:
            near = (each.shares.max(axis=(2, 3)) * covered > 1) | bool(each.effect.requirement.measure.gather)
            return np.where((each.effect.orders > LONG) & near, per_degree(each.effect.orders), np.inf)

        troughs = [each for each in self.bridged[SHORTEST] if abs(each.wave.amplitude) < covered]
        return profile, _nearest(
            [one for each in free for one in each.least(short(each))], troughs, lambda each: each.change
        )


def tolerance_of(cycle: Cycle, least: int = 0) -> AllowableError:
    """Find the allowable profile error of a design that meets its limits, and the grade of its drawing.

    That is the `least` of its spec's grades, or a finer one.
    """
    known = _DERIVED.setdefault(cycle, {})
    if least not in known:
        with np.errstate(all="ignore"):  # a large wave may undercut the cam
            known[least] = _derived(cycle, least)
    return known[least]


def _derived(cycle: Cycle, least: int) -> AllowableError:
    """The grade is the loosest that breaks no limit, or else the loosest that needs no warning, or else the finest."""
    study, grades, tried = WaveStudy(cycle, cycle.requirements), cycle.spec.grades, list[AllowableError]()
    (profile, waviness), lubricant = study.allowable(), cycle.spec.lubricant
    for level in range(least, len(grades)):
        exceeded, roughness = study.exceeded(grades[level]), lubricant.cam_roughness if lubricant else None
        reason = tried[-1].broken[0].text if tried else ""
        tried.append(
            AllowableError(
                profile, waviness, study.on_limits, exceeded, grades[level], roughness, level, reason
            )
        )
        if not tried[-1].broken:
            return tried[-1]
    return next((each for each in tried if not each.grave), tried[-1])
