"""Masses, springs and strokes of the loaders that balance a shaft."""

import cmath
import math

import numpy as np

from camwright.analysis.camshaft import Camshaft
from camwright.balance.fit import Fitter, Loader
from camwright.balance.minimax import Freedom, RippleFit
from camwright.balance.torques import duty_cases, loader_duty, smooth_torque
from camwright.errors import InfeasibleError
from camwright.kinetostatics.condition import LoadCase
from camwright.mechanism.loads import Spring
from camwright.messages import Message, quantity
from camwright.spec import Spec
from camwright.spec.balancer import Balancer, LoaderFollower
from camwright.spec.gravity import weight_of
from camwright.units import ANGULAR, DEGREE, GRAVITY, KILOGRAM, KILOGRAM_SQUARE_METRE, LINEAR, Floats

__all__ = ["SPEED_SHARES", "BalancingTask"]

SPEED_SHARES = (0.5, 0.6, 0.7, 0.8, 0.9, 1.0, 1.1, 1.2)
# A spring loader's force grows over its stroke by this share of the preload. A steeper spring is tried
# while more than `_WELL_BALANCED` of the ripple is left, or while the loader would jump.
_FORCE_GROWTHS = (1.0, 2.0, 3.0, 5.0, 10.0)
_WELL_BALANCED = 2e-3
# Where the stroke is open, inertia takes at most this share of the spring's force.
_INERTIA_SHARE = 0.3
_OWN_RIPPLE = 0.02
_ASSUMED_MASS = 0.5 * KILOGRAM
_USUAL_SWING = 20 * DEGREE


def _share_to_take(static: Floats, inertial: Floats, left: Floats) -> float:
    """How much of what an inertia loader leaves the spring should take, for the least worst share of the ripple."""
    if np.ptp(left) <= 1e-3 * np.ptp(inertial):
        return 0.0
    squares, shares = np.array(SPEED_SHARES) ** 2, np.linspace(0, 1, 51)
    ripples = np.ptp(static + squares[:, None] * inertial, axis=1)
    return float(shares[(np.abs(squares - shares[:, None]) / (ripples + 1e-9)).max(axis=1).argmin()])


def _layout(working: Spec, loader: LoaderFollower) -> tuple[float, str]:
    """The side of the cam on which the loader stands, in degrees from +X, and the way that its arm rises.

    By default they are the working follower's, so the loader turns and mirrors with the machine.
    """
    direction, rises = (90.0, "cw") if working.cam.kind.axial else working.stance
    return direction if loader.direction is None else loader.direction, loader.rises or rises


def _model_cam(shaft: Camshaft) -> Spec:
    """This is the cam in whose spec the balancer stands, or else the one with the greatest ripple of its own."""
    if own := shaft.machine.top_level_cam:
        return own.spec
    ripples = ((round(float(np.ptp(c.forces.torque)), 3), stem) for stem, c in shaft.cycles.items())
    return shaft.cycles[max(ripples)[1]].stated


class BalancingTask:
    """What one balancer has to cancel, and what its spec fixes. What that leaves open follows the `working` cam.

    The `shaft` is at a constant speed. A drive lets that vary by up to `fluctuation`.
    """

    def __init__(self, shaft: Camshaft, balancer: Balancer, fluctuation: float = 0.0) -> None:
        self.shaft, self.balancer, follower = shaft, balancer, balancer.follower
        self.turns, self.working = follower.turns, _model_cam(shaft)
        self.duty = shaft.machine.duty if shaft.has_duty else None
        self.over_duty = shaft.has_duty and balancer.at == "duty"
        self.ranges = loader_duty(shaft, balancer.loader != "inertia")
        self.mass_name = ("inertia", "kg·m²") if self.turns else ("mass", "kg")
        self.travel = ANGULAR if self.turns else LINEAR
        self.mass_unit = KILOGRAM_SQUARE_METRE if self.turns else KILOGRAM
        self.gravity = (
            (self.working.gravity or bool(balancer.gravity)) if balancer.gravity is not False else False
        )
        self.direction, self.rises = _layout(self.working, follower)
        # Positive where it resists a rise.
        along = (weight_of(self.gravity)[0] * cmath.exp(-1j * self.direction * DEGREE)).real
        self.weight_per_mass = 0.0 if self.turns else -GRAVITY * round(along, 12)
        # Unless told otherwise, a loader's roller travels about as far as the working ones.
        lift = max(
            float(np.ptp(cycle.efforts.kinematics.flanks[0].height)) for cycle in shaft.cycles.values()
        )
        self.largest_radius = max(cycle.worst("max_radius").value for cycle in shaft.cycles.values())
        self.usual_stroke = _USUAL_SWING if self.turns else float(f"{lift:.2g}")
        self.arm = follower.arm_length or float(f"{max(lift / _USUAL_SWING, 100.0):.2g}")
        # How much more of the spring's force inertia takes at the worst of the duty.
        hardest = self.ranges.hardest if self.duty else shaft.nominal
        self.harder = max(hardest.speed / shaft.speed, 1.0) ** 2 * hardest.mass / hardest.spring
        self.harder *= 1 + 2 * min(fluctuation, 0.5)
        given = follower.inertia if self.turns else follower.mass
        self.given_mass = None if given is None else given * self.mass_unit
        self.own_mass = (
            _ASSUMED_MASS * (self.arm**2 if self.turns else 1) if given is None else given * self.mass_unit
        )

    def loaders(self, smoothing: float) -> list[Loader]:
        """The inertia loader first. One that would have nothing to cancel is left out."""
        shaft, fitter = self.shaft, Fitter(self.shaft.edges, smoothing, self.shaft.lobes)
        cases = [shaft.nominal]
        if self.over_duty:
            cases = duty_cases(shaft, self.ranges)
        elif self.balancer.loader == "both":
            cases += [LoadCase(share * shaft.speed) for share in SPEED_SHARES if share != 1]
        torques = smooth_torque(shaft, fitter.angles, batch := LoadCase.batch(cases))
        torques -= torques.mean(axis=1, keepdims=True)
        between = self.over_duty and self.balancer.loader == "spring"
        first = self._first(
            fitter, (torques.max(axis=0) + torques.min(axis=0)) / 2 if between else torques[0]
        )
        if len(cases) == 1:
            return first
        # Over a duty the ripple itself counts. Over the speeds of a design for one load, its share of each one's does.
        ripples = np.ptp(torques, axis=1, keepdims=True)
        scales = np.maximum(ripples, ripples.max() * (1.0 if self.over_duty else 0.1))
        fit = RippleFit(fitter, batch, torques, scales, self.weight_per_mass, shaft.speed * self.harder**0.5)
        return fit(first, [self._freedom(loader) for loader in first])

    def _freedom(self, loader: Loader) -> Freedom:
        balancer = self.balancer
        if loader.spring:
            given, heavier = bool(balancer.given_spring), self.given_mass is None
            asked = balancer.spring_stroke if balancer.loader == "both" else balancer.stroke
            stretch = 1.0 if given or asked else max(self.usual_stroke / loader.stroke, 1.0)
            least = self.own_mass if self.own_mass and (heavier or stretch > 1) else None
            return Freedom(given, not given, least, stretch, heavier, self.travel.position)
        if self.given_mass and balancer.stroke is None and balancer.loader == "inertia":
            return Freedom(True, False, None)
        return Freedom(False, False, self.given_mass or 1e-3 * loader.mass)

    def _first(self, fitter: Fitter, whole: Floats) -> list[Loader]:
        """Fit each loader alone, at the spec's speed."""
        kind, shaft, inertial = self.balancer.loader, self.shaft, self.shaft.inertial_torque(fitter.angles)
        negligible = 1e-6 * max(float(np.ptp(whole)), float(np.ptp(inertial)), 1e-3)
        if kind != "both":
            torque = inertial if kind == "inertia" else whole
            if np.ptp(torque) < negligible:
                what = "no torque that grows with speed" if kind == "inertia" else "no ripple"
                raise InfeasibleError(
                    f"the shaft has {what}, so a {kind} loader has nothing to cancel. Remove or change it"
                )
            return [
                self._inertia(fitter, torque)
                if kind == "inertia"
                else self._spring(fitter, torque, whole=True)
            ]
        # Each loader adds to the other's task: one by its weight, the other by its mass.
        inertia = spring = None
        static, left = whole - inertial, np.zeros(len(whole))
        for _ in range(2):
            weight = (
                inertia.mass * self.weight_per_mass * inertia.stroke * inertia.motion.rows[1]
                if inertia
                else 0.0
            )
            if np.ptp(steady := static + weight + _share_to_take(static, inertial, left) * left) > negligible:
                spring = self._spring(fitter, steady, whole=False)
            if (
                np.ptp(growing := inertial + (spring.kinetic_torque(shaft.speed) if spring else 0.0))
                > negligible
            ):
                inertia = self._inertia(fitter, growing)
                left = growing + inertia.kinetic_torque(shaft.speed)
        if inertia is None and spring is None:
            raise InfeasibleError(
                "the shaft has no ripple, so the loaders have nothing to cancel. Remove the balancer"
            )
        return [loader for loader in (inertia, spring) if loader]

    def _inertia(self, fitter: Fitter, torque: Floats) -> Loader:
        motion, product = fitter.inertia_loader(torque)
        product /= self.shaft.speed**2
        least = self.given_mass or 0.0
        longest = math.sqrt(product / least) if least else math.inf
        if self.balancer.stroke is None:
            stroke = (
                longest if least and self.balancer.loader == "inertia" else min(self.usual_stroke, longest)
            )
        elif (stroke := self.balancer.stroke * self.travel.position) > longest * 1.001:
            most = quantity(longest / self.travel.position, self.travel.position_unit, ".4g")
            cause = "at this stroke the inertia loader needs less than its own mass. Shorten the stroke to "
            raise InfeasibleError(Message(cause, most, ", or lighten the loader"))
        return Loader("inertia", motion, stroke, product / stroke**2)

    def _spring(self, fitter: Fitter, torque: Floats, whole: bool) -> Loader:
        """Fits a spring loader. With `whole` it cancels its own inertia too; otherwise an inertia loader will."""
        weight, inertia = self.own_mass * self.weight_per_mass, self.own_mass * self.shaft.speed**2
        if given := self.balancer.given_spring:
            force = (given.preload or 0.0) * self.travel.effort + weight
            rate = (given.stiffness or 0.0) * self.travel.stiffness
            motion, stroke, _ = fitter.spring_loader(torque, force, rate, inertia * whole)
            return Loader("spring", motion, stroke, self.own_mass, Spring(force - weight, rate))
        energy = float(fitter.stored_energy(torque).max())
        asked = self.balancer.stroke if whole else self.balancer.spring_stroke
        stroke = asked * self.travel.position if asked else self._safe_stroke(fitter, torque, energy, whole)
        fits = []
        for growth in _FORCE_GROWTHS:
            aim = stroke
            for _ in range(4):  # the loader's inertia changes its stroke a little, so aim off
                force = energy / ((1 + growth / 2) * aim)
                rate = growth * force / aim
                motion, found, force = fitter.spring_loader(torque, force, rate, inertia * whole)
                aim *= stroke / found
                if abs(found / stroke - 1) < 2e-4:
                    break
            force, rate = force * found / stroke, rate * (found / stroke) ** 2
            closing, pull = force + rate * stroke * motion.rows[0], -inertia * stroke * motion.rows[2]
            left = np.ptp(torque + (closing - pull * whole) * stroke * motion.rows[1]) / np.ptp(torque)
            # A steeper spring has to earn its higher force.
            jumps = bool(force < weight or (self.harder * pull > 0.98 * closing).any())
            fits.append((jumps, left * growth**0.1, motion, force, rate))
            if fits[-1][:2] < (False, math.inf if self.over_duty else _WELL_BALANCED):
                break
        _, _, motion, force, rate = min(fits, key=lambda fit: fit[:2])
        if force < weight:
            raise InfeasibleError(
                "the spring loader's weight alone stores more than is needed. Shorten its stroke"
            )
        return Loader("spring", motion, stroke, self.own_mass, Spring(force - weight, rate))

    def _safe_stroke(self, fitter: Fitter, torque: Floats, energy: float, whole: bool) -> float:
        """A shorter stroke needs a greater force and has less inertia, so the loader stays on its cam."""
        rows = fitter.spring_loader(torque, energy / 1.5, energy / 1.5, 0.0)[0].rows
        inertia = self.own_mass * self.shaft.speed**2 * float(np.abs(rows[2] / (1 + rows[0])).max())
        stroke = math.sqrt(_INERTIA_SHARE * energy / (1.5 * inertia * self.harder)) if inertia else math.inf
        kinetic = self.own_mass * self.shaft.speed**2 * float(np.ptp(rows[1] * rows[2]))
        if kinetic and not whole:
            # No inertia loader can cancel all of this loader's own inertia, so that is kept small.
            ripple = float(np.ptp(self.shaft.torque(fitter.angles, self.shaft.speed)))
            stroke = min(stroke, max(math.sqrt(_OWN_RIPPLE * ripple / kinetic), self.usual_stroke / 2))
        if (weight := self.own_mass * self.weight_per_mass) > 0:
            stroke = min(stroke, energy / (3 * weight))
        return float(f"{min(stroke, self.usual_stroke) / self.travel.position:.2g}") * self.travel.position
