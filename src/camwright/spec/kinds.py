"""The kinds of cam, contact and closure, each with what sets it apart, and sections that come in several kinds."""

import operator
import re
from dataclasses import dataclass
from functools import cache, reduce
from typing import Annotated, Any, Literal, get_args

from pydantic import BaseModel, Discriminator, Tag

from camwright.spec.fields import keyword, lookup

__all__ = [
    "CAMS",
    "CLOSURES",
    "CONTACTS",
    "SCOPE",
    "CamKind",
    "ClosureKind",
    "ContactKind",
    "is_out_of_scope",
    "kind_of",
    "kinds",
    "one_of",
]

SCOPE = (
    "Camwright designs disc and barrel cams that turn at a constant speed and bring their follower back each turn. "
    "Indexing, stationary, linear and electronic cams are not designed"
)
_OUT_OF_SCOPE = re.compile(
    r"station|index|stops|geneva|globoid|ferguson|turret|intermittent|fixed|linear|wedge|reciprocat"
    r"|electronic|\be.?cam|master|slave|virtual"
)


def is_out_of_scope(word: str) -> bool:
    """Whether a key or a value belongs to a kind of cam that is not designed."""
    return bool(_OUT_OF_SCOPE.search(word.lower()))


@dataclass(frozen=True)
class CamKind:
    """`sizes` are the keys of which one gives its size. An `axial` cam moves its follower along the shaft.

    `refused` are the kinds of follower, contact and closure that it cannot have.
    """

    sizes: tuple[str, ...]
    axial: bool = False
    refused: tuple[str, ...] = ()


@dataclass(frozen=True)
class ContactKind:
    rolls: bool = False
    flat: bool = False

    @property
    def has_area(self) -> bool:
        """Whether the contact has an area, so that Hertz's theory gives it a stress."""
        return self.rolls or self.flat


@dataclass(frozen=True)
class ClosureKind:
    """A kind of closure takes these `keys`. `second` is the flank that returns the follower, where no force does."""

    keys: frozenset[str] = frozenset()
    sprung: bool = False
    pneumatic: bool = False
    second: Literal["outer", "conjugate"] | None = None

    @property
    def by_force(self) -> bool:
        return self.second is None

    @property
    def enclosed(self) -> bool:
        """Whether one roller runs between two flanks of one part."""
        return self.second == "outer"

    @property
    def pieces(self) -> int:
        """How many cams are cut, each with a contact of its own."""
        return 2 if self.second == "conjugate" else 1


CAMS = {
    "disc": CamKind(("base_radius", "max_radius")),
    "barrel": CamKind(("radius",), axial=True, refused=("coupler", "linkage", "flat", "knife", "conjugate")),
}
CONTACTS = {"roller": ContactKind(rolls=True), "flat": ContactKind(flat=True), "knife": ContactKind()}
_SPRUNG = frozenset({"preload", "reserve", "at", "anchors", "between", "mass"})
CLOSURES = {
    "spring": ClosureKind(_SPRUNG | {"stiffness", "coil"}, sprung=True),
    "air": ClosureKind(_SPRUNG | {"bore", "rod", "pressure", "volume"}, sprung=True, pneumatic=True),
    "load": ClosureKind(),
    "groove": ClosureKind(frozenset({"clearance"}), second="outer"),
    "conjugate": ClosureKind(
        frozenset({"roller_radius", "spacing", "arm_length", "arm_angle", "point", "clearance"}),
        second="conjugate",
    ),
}


@cache
def kinds(base: type[BaseModel]) -> dict[str, Any]:
    """Return the kinds of a section by their names. A kind is a subclass with a `type`."""
    field = base.model_fields.get("type")
    own = {get_args(field.annotation)[0]: base} if field else {}
    return own | {name: kind for each in base.__subclasses__() for name, kind in kinds(each).items()}


def kind_of(base: type[BaseModel], data: Any) -> Any:
    """Return the kind that a section names, or None. The section may be unvalidated."""
    return kinds(base).get(str(keyword(lookup(data, "type"))))


def one_of(base: type[BaseModel]) -> Any:
    """Make the type of a section that may be any kind of `base`."""

    def choose(data: Any) -> str | None:
        name = keyword(lookup(data, "type"))
        return name if isinstance(name, str) else None

    named = kinds(base)
    union = reduce(operator.or_, (Annotated[kind, Tag(name)] for name, kind in named.items()))
    message = f"needs a type: one of {', '.join(named)}"
    return Annotated[union, Discriminator(choose, custom_error_type="bad_type", custom_error_message=message)]
