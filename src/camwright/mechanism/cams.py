"""A kind of cam: how its surface moves past the follower, and so what flank a contact needs."""

import math
from abc import ABC, abstractmethod

from camwright.mechanism.flank import Flank, FlankName, envelope
from camwright.mechanism.followers import Contact
from camwright.mechanism.linkage import Placement
from camwright.spec import Spec
from camwright.units import Floats

__all__ = ["CAMS", "CamSurface"]

CAMS: dict[str, type["CamSurface"]] = {}


class CamSurface(ABC):
    """By its `name` in a spec. `sense` is +1 if it turns anticlockwise, and a second flank has `clearance`.

    `width` is that over which the follower bears on it.
    """

    def __init_subclass__(cls, name: str) -> None:
        CAMS[name] = cls

    def __init__(self, spec: Spec) -> None:
        self.sense, self.clearance = 1 if spec.cam.rotation == "ccw" else -1, spec.closure.clearance
        self.width = min(spec.cam.width, spec.follower.roller_width or math.inf)

    @abstractmethod
    def flank(
        self, name: FlankName, contact: Contact, carrier: Placement, rates: tuple[Floats, Floats]
    ) -> Flank:
        """`rates` are the member's velocity and acceleration by cam angle."""

    @abstractmethod
    def weight(self, across: complex, along: float) -> complex:
        """In the follower's plane, of a direction that is given across the shaft and along it."""

    @abstractmethod
    def assumptions(self) -> list[str]: ...


class DiscSurface(CamSurface, name="disc"):
    def flank(
        self, name: FlankName, contact: Contact, carrier: Placement, rates: tuple[Floats, Floats]
    ) -> Flank:
        return envelope(name, contact, carrier, rates, self.sense, self.clearance * (name != "main"))

    def weight(self, across: complex, along: float) -> complex:
        return across

    def assumptions(self) -> list[str]:
        return ["All parts lie in one plane."]
