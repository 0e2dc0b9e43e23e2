"""A follower with its chain and its closure: the whole train from the cam to the working member."""

import cmath
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from camwright.errors import SpecError
from camwright.mechanism import barrel  # noqa: F401 - it registers its kinds
from camwright.mechanism.blank import Blank
from camwright.mechanism.cams import CAMS
from camwright.mechanism.chain import build_chain
from camwright.mechanism.flank import Flank, FlankName
from camwright.mechanism.followers import FOLLOWERS, Contact
from camwright.mechanism.jet import Jet, cross, dot, stacked
from camwright.mechanism.linkage import LEAST_REACH, AssemblyCondition, Pose, point_of
from camwright.mechanism.loads import Loading
from camwright.mechanism.strut import Strut
from camwright.motion.cycle import Sample
from camwright.parts.coils import Room
from camwright.parts.contact import Bodies, ContactGeometry
from camwright.parts.cylinders import piston_area
from camwright.spec import Spec
from camwright.spec.gravity import weight_of
from camwright.units import DEGREE, GRAVITY, KILOGRAM, Floats, Points, Travel

__all__ = ["GeometryError", "Kinematics", "Mechanism"]


class GeometryError(SpecError):
    """The mechanism cannot be assembled, or cannot go through its stroke."""


class Mechanism:
    """It can be built for impossible dimensions too, so that an optimiser can see how far off they are."""

    def __init__(self, spec: Spec, stroke: float) -> None:
        self.spec: Spec = spec
        self.stroke = stroke
        self.travel: Travel = spec.travel
        self.cam, self.closure, self.kind = spec.cam, spec.closure.kind, CAMS[spec.cam.type](spec)
        self.sense = self.kind.sense
        self.gravity = GRAVITY * self.kind.weight(*weight_of(spec.gravity))
        self.loading = Loading(spec)
        kind = FOLLOWERS[spec.cam.type, type(spec.follower)]
        self.chain = build_chain(spec.follower.chain, kind.axis_of(spec.follower), stroke)
        swing = float(self._back(Jet(np.array([stroke]), 1.0), Pose()).value[0]) if self.chain else stroke
        self.follower = kind(spec, swing)
        if self.chain and self.follower.axis != self.chain[0].drive:  # the pivot's place depends on the swing
            self.chain = build_chain(spec.follower.chain, self.follower.axis, stroke)
        self.member = self.chain[-1].output if self.chain else self.follower.axis
        self.spring_at_member = spec.closure.at == "member"
        self.spring_axis = self.member if self.spring_at_member else self.follower.axis
        self.spring_stroke: float = stroke if self.spring_at_member else swing
        self.lash: float = spec.follower.lash * self.travel.position
        # The spring has its preload while the member is on its seat.
        seated = self.lash and self.chain and not self.spring_at_member
        self.spring_lash = (
            float(self._back(Jet(np.array([self.lash]), 1.0), Pose()).value[0]) if seated else self.lash
        )
        self.coil = spec.closure.wound
        self.strut = self._strut()
        if self.strut:
            ends = self.strut.travel(Jet(np.array([self.spring_lash, self.spring_stroke]))).value.tolist()
            self.spring_lash, self.spring_stroke = ends[0] * bool(self.lash), max(ends[1], 1e-6)
        self.links = (*self.follower.links, *(link for stage in self.chain for link in stage.links))
        self.joints = (*self.follower.joints, *(joint for stage in self.chain for joint in stage.joints))
        friction = spec.follower.friction
        self.guide_friction = any(joint.friction for joint in self.joints)
        # The drag at the contact for each newton of normal force, and a pin's moment for each newton in it.
        self.drag: float = friction.roller or friction.face
        self.pin_friction: float = friction.pins * (friction.pin_diameter or 0.0) / 2
        self.has_friction = bool(self.guide_friction or self.drag or self.pin_friction)
        self.contacts: dict[FlankName, Contact] = {"main": self.follower.contact}
        if second := self.closure.second:
            self.contacts[second] = (
                self.follower.contact if self.closure.enclosed else self.follower.conjugate(spec.closure)
            )
        self._add_masses()
        self.clearance, self.boss = spec.closure.clearance, self.follower.boss
        self.pivots = [joint.point for joint in self.joints if joint.kind == "pin" and joint.other is None]
        self.roller_rating = spec.follower.roller_rating or math.inf
        self.life_exponent = 3.0 if spec.follower.roller_bearing == "ball" else 10 / 3
        width = self.kind.width
        # Hertz pressure per unit of √(N/ρ): √(E*/(π·width)).
        self.hertz_factor: float = (
            math.pi * width * (spec.cam.material.compliance + spec.follower.material.compliance)
        ) ** -0.5
        modulus = 1 / (spec.cam.material.compliance + spec.follower.material.compliance)
        self.bodies = Bodies(modulus, width, spec.follower.crown_radius, spec.follower.tilt * DEGREE)

    def _strut(self) -> Strut | None:
        if (anchors := self.spec.closure.anchors) is None:
            return None
        axis, moving, contact = self.spring_axis, point_of(anchors.moving), self.follower.contact
        if axis.link == "arm":
            along = (
                contact.point - axis.point if contact.normal is None else contact.normal / (1j * axis.sense)
            )
            moving = complex(moving.real, axis.sense * moving.imag) * along / abs(along)
        return Strut.of(axis, point_of(anchors.fixed), axis.point + moving, self.coil is not None)

    def _add_masses(self) -> None:
        """Those of catalogue rollers and of the spring, each at its own point."""
        roller, spring = self.spec.follower.roller, self.spec.closure.mass * KILOGRAM
        added = [
            (self.follower.carrier, roller.mass * KILOGRAM, contact.point)
            for name, contact in self.contacts.items()
            if roller and name != "outer"
        ]
        end = self.strut.moving if self.strut else self.spring_axis.point
        added.append((self.spring_axis.link, spring + (self.coil.moving_mass if self.coil else 0.0), end))
        for name, mass, point in added:
            if mass:
                self.links = tuple(k.carrying(mass, point) if k.name == name else k for k in self.links)

    @property
    def squeeze(self) -> float:
        """How far the spring or cylinder itself travels: not within the lash."""
        return self.spring_stroke - self.spring_lash

    @property
    def coil_room(self) -> Room:
        assert self.spec.closure.coil is not None
        return self.spec.closure.coil.room(self.strut.length if self.strut else None)

    @property
    def air_column(self) -> float | None:
        """The volume of air that is shut in, over the piston's area."""
        closure = self.spec.closure
        return closure.volume and closure.volume / piston_area(closure.bore or 0.0, closure.rod)

    @cached_property
    def blank(self) -> Blank:
        return Blank.of(self.cam)

    @property
    def contact_travel(self) -> complex:
        """From where the first contact rests to where it is at the top of the stroke."""
        carrier, rest = (
            self.place(np.array([self.stroke]))[0].placements[self.follower.carrier],
            self.follower.contact.point,
        )
        return complex(carrier.point(rest).value[0] - rest)

    @property
    def hub_wall(self) -> float:
        return (self.cam.hub.diameter / 2 if self.cam.hub else math.inf) - self.blank.bore_reach

    def assumptions(self) -> Iterator[str]:
        spec = self.spec
        yield from self.kind.assumptions()
        places = {"the guide": self.guide_friction, "the pins": self.pin_friction, "the contact": self.drag}
        rubbing = " and ".join(name for name, friction in places.items() if friction)
        yield f"There is Coulomb friction in {rubbing}, and no other." if rubbing else "There is no friction."
        if across := weight_of(spec.gravity)[0]:
            yield f"Weight acts at {math.degrees(cmath.phase(across)) % 360:.6g}° from +X."
        else:
            yield "Weight acts along the shaft, towards −Z." if spec.gravity else "Weight is left out."
        if self.lash:
            yield "Within the lash, the forces are those of a follower that stays on the cam. That is on the safe side."
        if self.closure.second:
            play = (
                "The force of the impact at a crossover is left out."
                if self.clearance
                else "There is no play."
            )
            yield f"One flank carries the load at a time. {play}"

    def output(self, position: Floats) -> Floats:
        """Where the member is when the cam calls for a position: it waits on its seat until the lash is taken up."""
        return np.asarray(np.maximum(position - self.lash, 0.0))

    def require_cover(self) -> None:
        self.loading.require_cover(self.stroke)
        if self.lash >= self.stroke:
            raise SpecError("the lash is as large as the stroke, so nothing would move", "follower.lash")

    def _back(self, travel: Jet, pose: Pose) -> Jet:
        for stage in reversed(self.chain):
            travel = stage.place(travel, pose)
        return travel

    def place(self, position: Floats) -> tuple[Pose, Jet]:
        """All links at these positions of the member, and the follower's own coordinate."""
        pose = Pose()
        coordinate = self._back(Jet(position, 1.0), pose)
        self.follower.place(coordinate, pose)
        return pose, coordinate

    def at(self, sample: Sample) -> "Kinematics":
        pose, coordinate = self.place(sample.position)
        carrier, rates = pose.placements[self.follower.carrier], (sample.velocity, sample.acceleration)
        flanks = tuple(
            self.kind.flank(name, contact, carrier, rates) for name, contact in self.contacts.items()
        )
        return Kinematics(self, sample, pose, coordinate, flanks)


@dataclass(frozen=True)
class Kinematics:
    """A mechanism at some samples of its motion."""

    mechanism: Mechanism
    sample: Sample
    pose: Pose
    coordinate: Jet
    flanks: tuple[Flank, ...]

    @cached_property
    def centres(self) -> list[Jet]:
        """Each link's centre of mass."""
        return [self.pose.placements[link.name].point(link.centre) for link in self.mechanism.links]

    @cached_property
    def spring_coordinate(self) -> Jet:
        """Of the link that the spring acts on."""
        return Jet(self.sample.position, 1.0) if self.mechanism.spring_at_member else self.coordinate

    @cached_property
    def spring_travel(self) -> Jet:
        strut = self.mechanism.strut
        travel = strut.travel(self.spring_coordinate) if strut else self.spring_coordinate
        return (travel - lash).clipped(0.0, np.inf) if (lash := self.mechanism.spring_lash) else travel

    @cached_property
    def leverages(self) -> Floats:
        return stacked([flank.leverage for flank in self.flanks])

    @cached_property
    def reduced_radii(self) -> Floats:
        return stacked([flank.reduced_radius for flank in self.flanks])

    @cached_property
    def seat(self) -> ContactGeometry:
        """An undercut counts as a sharp edge."""
        return ContactGeometry(self.mechanism.bodies, np.maximum(self.reduced_radii, 1e-3))

    @cached_property
    def drags(self) -> Floats:
        """For each flank, how far the follower's link moves along it at the contact, for each unit of travel."""
        angle = self.pose.placements[self.mechanism.follower.carrier].angle
        turn = 0.0 if angle is None else angle.d1
        return np.array([cross(f.normal, f.drift) - f.contact.radius * turn for f in self.flanks])

    @cached_property
    def slips(self) -> Floats:
        """For each flank, how fast it passes that link, for 1 rad/s: what a face slides, and a roller takes up."""
        return np.asarray([cross(f.normal, f.sweep) for f in self.flanks] - self.drags * self.sample.velocity)

    @cached_property
    def pushes(self) -> list[Points]:
        """For each flank, the force on the follower for one newton of normal force."""
        if not (drag := self.mechanism.drag):
            return [flank.normal for flank in self.flanks]
        return [
            f.normal * (1 + 1j * drag * np.sign(slip))
            for f, slip in zip(self.flanks, self.slips, strict=True)
        ]

    @cached_property
    def arms(self) -> Floats:
        """For each flank, the shaft's torque for one newton of normal force."""
        return stacked([dot(f.sweep, push) for f, push in zip(self.flanks, self.pushes, strict=True)])

    @cached_property
    def entrainment(self) -> Floats:
        """For each flank, the mean speed of both surfaces through the contact, for 1 rad/s.

        A roller's surface keeps pace with the cam's. A face lags by what it slides.
        """
        mechanism, velocity = self.mechanism, self.sample.velocity
        if not mechanism.follower.flat:
            sweeps = (
                f.sweep if mechanism.cam.kind.axial else 1j * f.sense * f.centre.value for f in self.flanks
            )
            pairs = zip(self.flanks, sweeps, strict=True)
            return np.array([np.abs(f.drift * velocity - sweep) * f.stretch for f, sweep in pairs])
        angle = self.pose.placements[mechanism.follower.carrier].angle
        lag = 1 - mechanism.sense * (0.0 if angle is None else angle.d1) * velocity
        return np.asarray(self.reduced_radii * lag - mechanism.sense * self.slips / 2)

    @property
    def reaches(self) -> list[AssemblyCondition]:
        """Everything that must hold for the mechanism to exist, causes before their effects."""
        flanks = (reach for flank in self.flanks for reach in flank.reaches)
        mechanism = self.mechanism
        found = [*self.pose.reaches, *mechanism.follower.seats, *flanks]
        if mechanism.strut:
            rate = self.spring_travel.d1 / self.spring_coordinate.d1
            found.append(mechanism.strut.reach(rate, mechanism.coil is not None))
        if column := mechanism.air_column:
            failure = "the piston sweeps more than the air's volume. Add a reservoir"
            found.append(
                AssemblyCondition("closure.volume", failure, 0.99 - mechanism.spring_stroke / column)
            )
        return found

    def require_assembly(self) -> None:
        travel = self.mechanism.travel
        for reach in self.reaches:
            if isinstance(reach.margin, float) and reach.margin > LEAST_REACH:
                continue
            failed = ~(np.asarray(reach.margin) > LEAST_REACH)
            if failed.any():
                where = ""
                if failed.ndim and not failed.all():
                    first = self.sample.position[failed].min() / travel.position
                    where = f"at the position {first:.4g} {travel.position_unit}, "
                raise GeometryError(f"impossible geometry: {where}{reach.failure}", reach.key)
