"""A mechanism is the whole train from the cam to the working member. Its kinematics are that train in motion."""

import cmath
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from camwright.errors import SpecError
from camwright.mechanism import barrel  # noqa: F401 - it registers its kind of surface
from camwright.mechanism.blank import Blank
from camwright.mechanism.cams import CAMS
from camwright.mechanism.closure import InstalledClosure
from camwright.mechanism.dyads import assembly_conditions, place, transmission_sines
from camwright.mechanism.flank import Flank
from camwright.mechanism.followers import build_follower
from camwright.mechanism.friction import FrictionModel
from camwright.mechanism.jet import Jet, Number, cross, dot, stacked
from camwright.mechanism.linkage import LEAST_MARGIN, AssemblyCondition, Linkage
from camwright.mechanism.loads import Loading
from camwright.mechanism.pose import Placement, Pose
from camwright.messages import Message, quantity
from camwright.motion.cycle import Sample
from camwright.parts.contact import ContactGeometry
from camwright.spec import Spec
from camwright.spec.gravity import weight_of
from camwright.units import GRAVITY, KILOGRAM, Floats, Points, Travel

__all__ = ["GeometryError", "Kinematics", "Mechanism"]


class GeometryError(SpecError):
    """The mechanism cannot be assembled, or cannot go through its stroke."""


class Mechanism:
    """A mechanism can be built for impossible dimensions too, so that an optimiser can see how far off they are."""

    def __init__(self, spec: Spec, stroke: float) -> None:
        self.spec: Spec = spec
        self.stroke = stroke
        self.surface, self.loading = CAMS[spec.cam.type](spec), Loading(spec)
        linkage, self.follower = build_follower(spec, stroke)
        self.closure: InstalledClosure = InstalledClosure(
            spec.closure, linkage, self.follower, stroke, self.lash
        )
        self.friction = FrictionModel.of(spec.follower.friction, linkage)
        self.linkage = self._equipped(linkage)

    def _equipped(self, linkage: Linkage) -> Linkage:
        """Add gravity, the closure's force element, and the masses of that and of catalogue rollers."""
        element, roller = self.closure.element, self.spec.follower.roller
        for name, contact in self.follower.contacts.items():
            if roller and name != "outer":
                linkage = linkage.carrying(contact.link, roller.mass * KILOGRAM, contact.point)
        links = linkage.carrying(element.link, self.closure.moving_mass, element.point).links
        gravity = GRAVITY * self.surface.in_plane(*weight_of(self.spec.gravity))
        return Linkage(
            links, linkage.joints, linkage.member, (element,), linkage.assembly_conditions, gravity
        )

    @property
    def sense(self) -> int:
        """This is +1 if the cam turns anticlockwise, and −1 otherwise."""
        return self.surface.sense

    @property
    def travel(self) -> Travel:
        """The member's position and effort have these units."""
        return self.loading.travel

    @property
    def lash(self) -> float:
        return self.spec.follower.lash * self.travel.position

    @cached_property
    def blank(self) -> Blank:
        return Blank.of(self.spec.cam)

    def blank_at(self, phase: float) -> Blank:
        """The keyway is turned by the cam's phase in degrees, so that one straight key sets every cam of a shaft."""
        return Blank.of(self.spec.cam, self.sense * phase)

    @property
    def contact_travel(self) -> complex:
        """The main contact moves by this vector from rest to the top of the stroke."""
        contact = self.follower.contact
        top = self.place(np.array([self.stroke])).placements[contact.link].position(contact.point)
        return complex(top[0] - contact.point)

    def assumptions(self) -> Iterator[str]:
        spec = self.spec
        yield from self.surface.assumptions()
        yield self.friction.assumption
        if across := weight_of(spec.gravity)[0]:
            yield f"Weight acts at {math.degrees(cmath.phase(across)) % 360:.6g}° from +X."
        else:
            yield "Weight acts along the shaft, towards −Z." if spec.gravity else "Weight is left out."
        if self.lash:
            yield "Within the lash, the forces are those of a follower that stays on the cam. That is on the safe side."
        if self.closure.kind.second:
            play = (
                "The force of the impact at a crossover is left out."
                if self.surface.clearance
                else "There is no play."
            )
            yield f"One flank carries the load at a time. {play}"

    def output(self, position: Floats) -> Floats:
        """Return where the member is when the cam calls for a position. It waits on its seat within the lash."""
        return np.asarray(np.maximum(position - self.lash, 0.0))

    def require_cover(self) -> None:
        self.loading.require_cover(self.stroke)
        if self.lash >= self.stroke:
            raise SpecError("the lash is as large as the stroke, so nothing would move", "follower.lash")

    def place(self, position: Floats) -> Pose:
        """Place all links at these positions of the member. The jets' derivatives are by that position."""
        return place(self.linkage, {self.linkage.member: Jet(position, 1.0)})

    def at(self, sample: Sample) -> "Kinematics":
        pose, rates = self.place(sample.position), (sample.velocity, sample.acceleration)
        flanks = tuple(
            self.surface.flank(name, contact, pose.placements[contact.link], rates)
            for name, contact in self.follower.contacts.items()
        )
        return Kinematics(self, sample, pose, flanks)


@dataclass(frozen=True)
class Kinematics:
    """These are a mechanism's pose and flanks at some samples of its motion.

    What belongs to the contact has a row for each flank. Speeds are those for 1 rad/s of the cam.
    """

    mechanism: Mechanism
    sample: Sample
    pose: Pose
    flanks: tuple[Flank, ...]

    @property
    def carrier(self) -> Placement:
        """This is the placement of the link that carries the contacts."""
        return self.pose.placements[self.mechanism.follower.carrier]

    @cached_property
    def centres(self) -> list[Jet]:
        """The links have their centres of mass here."""
        return [self.pose.placements[link.name].point(link.centre) for link in self.mechanism.linkage.links]

    @cached_property
    def spring_travel(self) -> Jet:
        return self.mechanism.closure.travel(self.pose)

    @property
    def transmission_sines(self) -> dict[str, Number]:
        return transmission_sines(self.mechanism.linkage, self.pose, [self.mechanism.follower.coordinate])

    @cached_property
    def leverages(self) -> Floats:
        return stacked([flank.leverage for flank in self.flanks])

    @cached_property
    def reduced_radii(self) -> Floats:
        return stacked([flank.reduced_radius for flank in self.flanks])

    @cached_property
    def contact_geometry(self) -> ContactGeometry:
        """An undercut counts as a sharp edge."""
        return ContactGeometry(self.mechanism.surface.bodies, np.maximum(self.reduced_radii, 1e-3))

    @cached_property
    def tangential_drifts(self) -> Floats:
        """The carrier's point at the contact moves this far along the flank for each unit of the member's travel."""
        spin = self.carrier.spin
        return np.array([cross(f.normal, f.centre.d1) - f.contact.radius * spin for f in self.flanks])

    @cached_property
    def slips(self) -> Floats:
        """The flank passes the carrier at this speed. A face slides by that much, and a roller rolls."""
        sweeps = [cross(f.normal, f.sweep) for f in self.flanks]
        return np.asarray(sweeps - self.tangential_drifts * self.sample.velocity)

    @cached_property
    def unit_forces(self) -> list[Points]:
        """One newton of normal force puts this force on the follower, drag included."""
        if not (drag := self.mechanism.friction.drag):
            return [flank.normal for flank in self.flanks]
        return [
            f.normal * (1 + 1j * drag * np.sign(slip))
            for f, slip in zip(self.flanks, self.slips, strict=True)
        ]

    @cached_property
    def torque_arms(self) -> Floats:
        """One newton of normal force takes this torque from the shaft."""
        return stacked([dot(f.sweep, force) for f, force in zip(self.flanks, self.unit_forces, strict=True)])

    @cached_property
    def entrainment(self) -> Floats:
        """Both surfaces pass through the contact at this mean speed.

        A roller's surface keeps pace with the cam's. A face lags by what it slides.
        """
        sense, velocity = self.mechanism.sense, self.sample.velocity
        if not self.mechanism.follower.flat:
            return np.array([np.abs(f.drift * velocity - f.pitch_sweep) * f.stretch for f in self.flanks])
        lag = 1 - sense * self.carrier.spin * velocity
        return np.asarray(self.reduced_radii * lag - sense * self.slips / 2)

    @cached_property
    def assembly_conditions(self) -> list[AssemblyCondition]:
        """All of these must hold for the mechanism to exist. Causes come before their effects."""
        mechanism = self.mechanism
        return [
            *assembly_conditions(mechanism.linkage, self.pose, [mechanism.follower.coordinate]),
            *mechanism.follower.assembly_conditions,
            *(condition for flank in self.flanks for condition in flank.assembly_conditions),
            *mechanism.closure.assembly_conditions(self.pose, self.spring_travel),
        ]

    def require_assembly(self) -> None:
        travel = self.mechanism.travel
        for key, failure, margin in self.assembly_conditions:
            if isinstance(margin, float) and margin > LEAST_MARGIN:
                continue
            failed = ~(np.asarray(margin) > LEAST_MARGIN)
            if failed.any():
                where = ""
                if failed.ndim and not failed.all():
                    first = round(self.sample.position[failed].min() / travel.position, 9) + 0.0
                    where = Message("at the position ", quantity(first, travel.position_unit, ".4g"), ", ")
                words = failure if isinstance(failure, str) else failure()
                raise GeometryError(Message("impossible geometry: ", where, words), key)
