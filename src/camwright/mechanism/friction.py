"""Coulomb friction acts in a guide, in the pins and at the contact."""

from typing import NamedTuple

from camwright.mechanism.linkage import Joint, Linkage
from camwright.spec.follower import Friction

__all__ = ["FrictionModel"]


class FrictionModel(NamedTuple):
    """`guides` lists the guides that rub. `pin_radius` is the radius of a pin's friction circle.

    `drag` is the force along the flank for each newton of normal force.
    """

    guides: tuple[Joint, ...]
    pin_radius: float
    drag: float

    @classmethod
    def of(cls, spec: Friction, linkage: Linkage) -> "FrictionModel":
        guides = tuple([joint for joint in linkage.joints if joint.friction])
        return cls(guides, spec.pins * (spec.pin_diameter or 0.0) / 2, spec.roller or spec.face)

    @property
    def acts(self) -> bool:
        return any(self)

    @property
    def assumption(self) -> str:
        places = zip(("the guide", "the pins", "the contact"), self, strict=True)
        rubbing = " and ".join(name for name, friction in places if friction)
        return (
            f"There is Coulomb friction in {rubbing}, and no other." if rubbing else "There is no friction."
        )
