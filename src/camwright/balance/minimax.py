"""The loaders that together leave the least worst ripple in several load cases.

In each, a loader at s draws the torque (spring·(force + rate·s) + mass·m·(weight + ω²·s″))·s′, where `spring` and
`mass` are that case's factors. The worst ripple is approached by norms of a rising order, each lowered by the
Levenberg–Marquardt method. A minimax leaves open all that is not worst. So a little of it is given for a small mean
square, a smooth motion and a light loader.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from camwright.balance.damped import damped_step
from camwright.balance.fit import Fitter, Loader
from camwright.kinetostatics.condition import LoadCase
from camwright.mechanism.loads import Spring
from camwright.units import Floats

__all__ = ["Freedom", "RippleFit"]

_ORDERS, _STEPS, _SETTLED, _STRIDE = (2, 8, 32, 96, 96), 40, 2e-3, 3
# Nothing is given for a ripple under this share of what there was.
_PERFECT = 1e-3
# These weigh the mean square and the integral of jerk² against the square of the worst ripple.
_MEAN_SQUARE, _SMOOTH = 0.1, 0.025
# These weigh the logarithms of a spring loader's mass over its least, and of its force's growth over its preload.
_LIGHT, _USUAL_GROWTH = 0.1, 0.05
# That growth stays within what a coil can give, and the force's logarithm changes by no more than this in each order.
_GROWTHS, _MOST_CHANGE, _FIRMLY, _CORNER = (0.5, 5.0), 0.6, 10.0, 0.02
# At the worst of the duty, a spring loader keeps this share of its mean force on the cam.
_LEAST_FORCE, _ON_THE_CAM = 0.12, 5.0


class Freedom(NamedTuple):
    """A fit may change a loader's `stroke`, its `spring`, and its mass from `least_mass` up unless that is None.

    Only mass times stroke² counts. So a spring loader's stroke is in the end made up to `stretch` times as long, in
    round numbers of a `unit`, and it is only made `heavier` for the rest.
    """

    stroke: bool
    spring: bool
    least_mass: float | None
    stretch: float = 1.0
    heavier: bool = True
    unit: float = 1.0


class _Linearised(NamedTuple):
    """A loader's torques of spring, weight and inertia, and its penalties, with their derivatives."""

    torque: Floats
    of_torque: Floats
    penalties: Floats
    of_penalties: Floats


@dataclass(frozen=True)
class RippleFit:
    """`torques` has a row at the fitter's angles for each of the `cases`, and `scales` a column that divides them.

    A loader's weight is `gravity` times its mass. Its inertia pulls it off the cam as if at the speed `hardest`.
    """

    fitter: Fitter
    cases: LoadCase
    torques: Floats
    scales: Floats
    gravity: float
    hardest: float

    def __call__(self, loaders: Sequence[Loader], freedoms: Sequence[Freedom]) -> list[Loader]:
        """A spring loader whose stroke was cut short for its inertia is tried with all of it too."""
        found = self._from(loaders, freedoms)
        if freedoms[-1].stretch < 2:
            return found
        heavy = replace(loaders[-1], mass=0.8 * loaders[-1].mass * freedoms[-1].stretch ** 2)
        other = self._from([*loaders[:-1], heavy], freedoms)
        return other if self._worst_ripple(other) < 0.98 * self._worst_ripple(found) else found

    def _worst_ripple(self, loaders: Sequence[Loader]) -> float:
        parts = [_Unknowns(self, loader, Freedom(False, False, None)) for loader in loaders]
        torque = self._factors @ sum(part.at(part.start, False).torque for part in parts)
        return float(np.ptp(self.torques[:, 1::_STRIDE] / self.scales + torque, axis=1).max())

    def _from(self, loaders: Sequence[Loader], freedoms: Sequence[Freedom]) -> list[Loader]:
        for stage, order in enumerate(_ORDERS, 1):
            if stage == len(_ORDERS):
                pairs = [_settled(*pair, self.gravity) for pair in zip(loaders, freedoms, strict=True)]
                loaders, freedoms = [loader for loader, _ in pairs], [freedom for _, freedom in pairs]
            loaders = self._lowered(
                [_Unknowns(self, *pair) for pair in zip(loaders, freedoms, strict=True)], order
            )
        return list(loaders)

    @cached_property
    def _factors(self) -> Floats:
        """A loader's torque in a load case is the sum of its three parts times these."""
        cases = self.cases
        return np.asarray(np.hstack((cases.spring, cases.mass, cases.mass * cases.speed**2)) / self.scales)

    def _normal_equations(self, left: Floats, of_parts: Floats, order: int) -> tuple[Floats, Floats]:
        """Return the Gauss–Newton matrix and half the gradient of the squared norm plus the mean square's share."""
        factors, worst = self._factors, _norm(left, order)
        weights, even = np.abs(left / worst) ** (order - 2) / left.size, _MEAN_SQUARE / left.size

        def pulled_back(rows: Floats) -> Floats:
            return np.append(np.tensordot(factors.T @ rows, of_parts, 2), -rows.sum(axis=1))

        bends = (order - 1) * weights + even
        pairs = np.einsum("ck,cl,cn->nkl", factors, factors, bends, optimize=True)
        by_sample = of_parts.swapaxes(0, 1)
        own = by_sample.reshape(-1, of_parts.shape[-1]).T @ (pairs @ by_sample).reshape(
            -1, of_parts.shape[-1]
        )
        mixed = -(factors.T[..., None] * (bends @ of_parts)).sum(axis=0)
        normal, of_norm = (
            np.block([[own, mixed.T], [mixed, np.diag(bends.sum(axis=1))]]),
            pulled_back(weights * left),
        )
        return normal - (order - 2) / worst**2 * np.outer(of_norm, of_norm), of_norm + pulled_back(
            even * left
        )

    def _lowered(self, parts: Sequence["_Unknowns"], order: int) -> list[Loader]:
        """The last unknowns are the levels about which the cases' torques lie."""
        stops, count = np.cumsum([len(part.start) for part in parts]), len(self.torques)
        torques = self.torques[:, 1::_STRIDE] / self.scales

        def state(z: Floats, derived: bool) -> tuple[Floats, list[_Linearised]]:
            own = [part.at(x, derived) for part, x in zip(parts, np.split(z, stops), strict=False)]
            return torques + self._factors @ sum(each.torque for each in own) - z[-count:, None], own

        z = np.concatenate([*(part.start for part in parts), np.zeros(count)])
        left = state(z, False)[0]
        z[-count:] = (left.max(axis=1) + left.min(axis=1)) / 2
        size = max(_norm(left - z[-count:, None], order), _PERFECT * float(np.ptp(torques, axis=1).max()))

        def cost(left: Floats, own: list[_Linearised]) -> float:
            fit = (_norm(left, order) ** 2 + _MEAN_SQUARE * float(np.mean(left**2))) / size**2
            return fit + sum(float(each.penalties @ each.penalties) for each in own)

        damping, costs = 1e-4, [cost(*state(z, False))]
        while len(costs) < 4 or (len(costs) < _STEPS and costs[-1] < costs[-4] * (1 - _SETTLED)):
            left, own = state(z, True)
            of_parts = np.concatenate([each.of_torque for each in own], axis=-1)
            normal, gradient = (each / size**2 for each in self._normal_equations(left, of_parts, order))
            for each, stop in zip(own, stops, strict=True):
                block = slice(stop - each.of_penalties.shape[1], stop)
                normal[block, block] += each.of_penalties.T @ each.of_penalties
                gradient[block] += each.of_penalties.T @ each.penalties
            z, found, damping = damped_step(
                z, normal, gradient, lambda at: cost(*state(at, False)), costs[-1], damping
            )
            costs.append(found)
        return [part.loader_at(x) for part, x in zip(parts, np.split(z, stops), strict=False)]


def _norm(left: Floats, order: int) -> float:
    peak = float(np.abs(left).max()) + 1e-300
    return peak * float(np.mean(np.abs(left / peak) ** order) ** (1 / order)) + 1e-300


def _settled(loader: Loader, freedom: Freedom, gravity: float) -> tuple[Loader, Freedom]:
    """Give a spring loader round sizes. The mass that it has gained becomes stroke as far as that may grow."""
    if loader.spring is None or freedom.least_mass is None:
        return loader, freedom
    longer = min((loader.mass / freedom.least_mass) ** 0.5, freedom.stretch)
    if longer > 1.05:
        longer = float(f"{longer * loader.stroke / freedom.unit:.2g}") * freedom.unit / loader.stroke
    else:
        longer = 1.0
    mass = max(float(f"{loader.mass / longer**2:.2g}"), freedom.least_mass)
    mass = mass if freedom.heavier and mass > 1.2 * freedom.least_mass else freedom.least_mass
    force = (loader.spring.preload + loader.mass * gravity) / longer - mass * gravity
    spring = Spring(max(force, 0.05 * loader.spring.preload), loader.spring.stiffness / longer**2)
    settled = replace(
        loader, stroke=loader.stroke * longer, mass=mass, spring=spring if freedom.spring else loader.spring
    )
    return settled, freedom._replace(least_mass=None)


class _Unknowns:
    """A loader's are its motion's coefficients over its stroke, its force and rate as logarithms, and its mass."""

    def __init__(self, fit: RippleFit, loader: Loader, freedom: Freedom) -> None:
        self.fit, self.loader, self.freedom, fitter = fit, loader, freedom, fit.fitter
        self.rows, position = loader.stroke * fitter.rows[:3, 1::_STRIDE], loader.motion.rows[0]
        coefficients = np.linalg.lstsq(fitter.rows[0], position, rcond=None)[0]
        self.start = np.append(coefficients, np.zeros(3))
        self.spring = spring = loader.spring or Spring()
        self.mean_force = spring.preload + spring.stiffness * loader.stroke / 2
        pull = fit.hardest**2 * loader.stroke * float(np.abs(loader.motion.rows[2]).max())
        self.mass_step = (self.mean_force / pull or loader.mass) * (freedom.least_mass is not None)
        # The lowest place stays at 0, and the highest at the stroke. These rows are linear in the coefficients.
        ends = [int(position.argmin()), *[int(position.argmax())] * (not freedom.stroke)]
        jerks = np.linalg.qr(fitter.rows[3, 1::_STRIDE], mode="r")
        smooth = _SMOOTH * (fitter.smoothing / 1e-10) ** 0.25
        jerks *= np.sqrt(smooth) / np.linalg.norm(jerks @ coefficients)
        self.linear = np.pad(np.vstack((100 * fitter.rows[0, ends], jerks)), ((0, 0), (0, 3)))
        self.aims = np.append(100 * position[ends], np.zeros(len(jerks)))

    def _sizes(self, x: Floats) -> tuple[float, float, float]:
        force, rate = np.exp(x[-3:-1] * self.freedom.spring) * (self.spring.preload, self.spring.stiffness)
        return float(force), float(rate), float(self.loader.mass + self.mass_step * x[-1])

    def at(self, x: Floats, derived: bool) -> _Linearised:
        fit, rows, free = self.fit, self.rows, self.freedom.spring
        (position, velocity, acceleration), (force, rate, mass) = rows @ x[:-3], self._sizes(x)
        efforts = np.array(
            [force + rate * position, np.full(len(position), mass * fit.gravity), mass * acceleration]
        )
        slopes = np.zeros((3, len(position), len(x) * derived))
        if derived:
            slopes[0, :, :-3], slopes[2, :, :-3] = rate * rows[0], mass * rows[2]
            slopes[0, :, -3], slopes[0, :, -2] = force * free, rate * position * free
            slopes[1, :, -1], slopes[2, :, -1] = fit.gravity * self.mass_step, acceleration * self.mass_step
        penalties, of_penalties = self._bounds(x, mass)
        if self.loader.spring:
            factors, mean = np.array([1.0, 1.0, fit.hardest**2]), force + rate * self.loader.stroke / 2
            spare, scale = factors @ efforts - _LEAST_FORCE * mean, _ON_THE_CAM / self.mean_force
            penalties.append(scale * spare[spare < 0])
            if derived:
                of_spare = np.tensordot(factors, slopes[:, spare < 0], 1)
                of_spare[:, -3:-1] -= _LEAST_FORCE * free * np.array([force, mean - force])
                of_penalties.append(scale * of_spare)
        if derived:
            slopes *= velocity[:, None]
            slopes[..., :-3] += efforts[..., None] * rows[1]
        return _Linearised(efforts * velocity, slopes, np.concatenate(penalties), np.vstack(of_penalties))

    def _bounds(self, x: Floats, mass: float) -> tuple[list[Floats], list[Floats]]:
        """Return the penalties on the motion and on the sizes, and their derivatives."""
        force, rate, own = each = np.eye(3, len(x), len(x) - 3)
        pairs: list[tuple[float, Floats]] = [
            (1e-3 * value, 1e-3 * row) for value, row in zip(x[-3:], each, strict=True)
        ]

        def within(value: float, low: float, high: float, row: Floats) -> None:
            """A bound's corner is rounded, or else every step from it would overshoot and be refused."""
            for way, bound in ((-1, low), (1, high)):
                beyond = way * (value - bound) / _CORNER - 2
                soft = float(np.logaddexp(0, beyond))
                pairs.append((_FIRMLY * _CORNER * soft, way * _FIRMLY * -np.expm1(-soft) * row))

        if self.freedom.spring:
            growth = x[-2] - x[-3] + np.log(self.spring.stiffness * self.loader.stroke / self.spring.preload)
            within(growth, np.log(_GROWTHS[0]), np.log(_GROWTHS[1]), rate - force)
            within(x[-3], -_MOST_CHANGE, _MOST_CHANGE, force)
            pairs.append((_USUAL_GROWTH * growth, _USUAL_GROWTH * (rate - force)))
        if (least := self.freedom.least_mass) is not None:
            free = least * self.freedom.stretch**2
            most = np.inf if self.freedom.heavier else (free - least) / self.mass_step
            within((mass - least) / self.mass_step, 0.0, most, own)
            if self.loader.spring and mass > free:
                pairs.append((_LIGHT * np.log(mass / free), _LIGHT * self.mass_step / mass * own))
        values, rows = zip(*pairs, strict=True)
        return [self.linear @ x - self.aims, np.array(values)], [self.linear, np.array(rows)]

    def loader_at(self, x: Floats) -> Loader:
        """Return the loader with its lowest place at 0. A stroke that is kept is made exact by scaling the rest."""
        loader, freedom, (force, rate, mass) = self.loader, self.freedom, self._sizes(x)
        motion, found, lowest = self.fit.fitter.normalised(x[:-3])
        scale = 1.0 if freedom.stroke else found
        spring = loader.spring
        if spring and freedom.spring:
            spring = Spring(max(force + rate * lowest * loader.stroke, 0.02 * force) * scale, rate * scale**2)
        if freedom.least_mass is not None:
            mass = max(mass * scale**2, freedom.least_mass)
        return Loader(loader.kind, motion, loader.stroke * (found / scale), mass, spring)
