"""The `linkage` section: a layout drawing as named points, and the links that hold them."""

import math
import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import combinations
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from camwright.errors import Problem, SpecError, hint
from camwright.spec.chain import Guide, MassProperties
from camwright.spec.fields import Angle, Point, SpecModel, as_text, keyword

__all__ = ["FRAME", "DrawnLink", "LinkageLayout", "Moves", "Name", "unknown"]

# The name of the body that stands still.
FRAME = "frame"
_NAME = re.compile(r"[^\W_][\w' -]{0,23}")


def _name(value: Any) -> Any:
    """A name is a step of a spec path, and a part of a column's heading."""
    if isinstance(value, bool):
        raise ValueError(f"YAML reads this name as {str(value).lower()}. Put it in quotes")
    name = as_text(value)
    if isinstance(name, str) and not _NAME.fullmatch(name):
        raise ValueError(f"{name!r} cannot be a name. Use up to 24 letters, digits, spaces, ', - and _")
    return name


def _by_name(given: Any) -> Any:
    if not isinstance(given, Mapping):
        return given
    names = [_name(name) for name in given]
    for first, second in combinations(names, 2):
        if keyword(first) == keyword(second):
            raise ValueError(f"a spec path could not tell {first} from {second}. Rename one of them")
    return dict(zip(names, given.values(), strict=True))


Name = Annotated[str, BeforeValidator(_name)]
ByName = BeforeValidator(_by_name)


def unknown(what: str, name: str, names: Collection[str]) -> str:
    """Word the mistake of a name that the linkage does not have."""
    meant = next((each for each in names if keyword(each) == keyword(name)), None)
    return f"the linkage has no {what} {name}. " + (
        f"Did you mean {meant}?" if meant else hint(name, names, "It has")
    )


class DrawnLink(MassProperties):
    """A rigid body. A list of points is short for a link without mass."""

    points: tuple[Name, ...] = Field((), max_length=40, description="A point that two links share is a pin")
    centre: Point | None = Field(
        None, description="Centre of mass, as drawn; by default the mean of its points"
    )
    slides: Angle | None = Field(None, description="It runs in a guide, in this direction from +X")
    slides_on: Name | None = Field(None, description="The link that carries that guide; default the frame")
    guide: Guide = Field(
        default_factory=Guide, description="That guide, measured from the link's first point"
    )
    slots: Annotated[dict[str, Angle], ByName] = Field(
        default_factory=dict,
        description="Another link's point: the direction, from +X, in which it slides in this one",
    )

    @classmethod
    def expand(cls, data: Any) -> Any:
        return {"points": data} if isinstance(data, list | tuple) else super().expand(data)

    @property
    def places(self) -> tuple[str, ...]:
        """These points lie on the link as it is drawn."""
        return (*self.points, *self.slots)

    def idle_keys(self) -> Iterator[tuple[str, str]]:
        for key in ("slides_on", "guide") if self.slides is None else ():
            if getattr(self, key) not in (None, Guide()):
                yield key, "the link does not slide"


class Moves(SpecModel):
    """The working member: a link that is pivoted or guided in the frame, or one coordinate of a point."""

    link: Name | None = Field(
        None, description="It rises in the sense that takes the contact away from the cam's axis"
    )
    point: Name | None = Field(None, description="Or a point of any link")
    direction: Angle | None = Field(None, description="In which that point rises, from +X")

    @classmethod
    def expand(cls, data: Any) -> Any:
        return data if isinstance(data, Mapping) else {"link": data}

    @model_validator(mode="after")
    def _one_member(self) -> Self:
        if not (self.link is None) == (self.point is not None) == (self.direction is not None):
            raise ValueError("name a link, as in moves: ram, or give both point and direction")
        return self

    def __str__(self) -> str:
        return self.link or f"{self.point} along {self.direction:g}°"


class LinkageLayout(SpecModel):
    """A linkage as it is drawn: in the machine's frame, with every member at position 0."""

    points: Annotated[dict[str, Point], ByName] = Field(
        min_length=1, max_length=60, description="By name: [x, y], from the camshaft's axis"
    )
    links: Annotated[dict[str, DrawnLink], ByName] = Field(
        min_length=1, max_length=24, description="By name. The one called frame stands still"
    )

    @field_validator("links", mode="after")
    @classmethod
    def _frame_in_any_case(cls, links: dict[str, DrawnLink]) -> dict[str, DrawnLink]:
        return {FRAME if keyword(name) == FRAME else name: link for name, link in links.items()}

    def holders(self, point: str) -> list[str]:
        """List the links that have a point, with the frame first."""
        return sorted((name for name, k in self.links.items() if point in k.points), key=FRAME.__ne__)

    def pivot(self, link: str) -> str | None:
        """Return the point at which a link is pinned to the frame."""
        fixed = self.links[FRAME].points if FRAME in self.links and link in self.links else ()
        return next((point for point in fixed if point in self.links[link].points), None)

    def is_grounded(self, link: str) -> bool:
        """Tell whether a link is pivoted or guided in the frame, so that one coordinate places it."""
        own = self.links[link]
        return self.pivot(link) is not None or (own.slides is not None and own.slides_on in (None, FRAME))

    def carrier(self, point: str) -> str:
        """Return the link that carries what is at a point: the frame, or a grounded link, or else the first."""
        return min(self.holders(point), key=lambda link: not (link == FRAME or self.is_grounded(link)))

    def stance(self, point: str) -> tuple[float, Literal["cw", "ccw"]]:
        """A contact at this point stands on this side of the cam, in degrees from +X, and its lever rises this way."""
        (x, y), pivot = self.points[point], self.pivot(self.carrier(point))
        if pivot is None:
            return math.degrees(math.atan2(y, x)), "cw"
        pivot_x, pivot_y = self.points[pivot]
        towards = math.degrees(math.atan2(pivot_y, pivot_x))
        return (towards + 90, "cw") if pivot_x * y > pivot_y * x else (towards - 90, "ccw")

    def arms(self, link: str) -> list[tuple[str, str]]:
        """List the lines that make up a link: from its pivot or first pin to each other point, and between its pins."""
        points = self.links[link].points
        pins = [point for point in points if len(self.holders(point)) > 1]
        hub = self.pivot(link) or next(iter(pins or points), "")
        others = [pin for pin in pins if pin != hub]
        return [*((hub, point) for point in points if point != hub), *combinations(others, 2)]

    def joined_to(self, links: Iterable[str]) -> frozenset[str]:
        """Return the moving links that these can move through their joints, themselves included."""
        joints = [
            {name for name, link in self.links.items() if point in link.places}
            for point in self.points
            if FRAME not in self.holders(point)
        ]
        joints += [{name, link.slides_on} for name, link in self.links.items() if link.slides_on]
        found = set(links) - {FRAME}
        while more := {link for joint in joints if joint & found for link in joint} - found - {FRAME}:
            found |= more
        return frozenset(found)

    @model_validator(mode="after")
    def _sound(self) -> Self:
        problems = [p for name, link in self.links.items() for p in self._link_mistakes(name, link)]
        problems += [
            Problem(f"{point} is in no link. Add it to the points of one, or of frame", f"points.{point}")
            for point in self.points
            if not self.holders(point)
        ]
        if problems:
            raise SpecError(problems)
        return self

    def _link_mistakes(self, name: str, link: DrawnLink) -> Iterator[Problem]:
        key = f"links.{name}"
        if missing := [point for point in link.places if point not in self.points]:
            yield from (Problem(unknown("point", point, self.points), key) for point in missing)
            return
        for first, second in combinations(link.places, 2):
            if first == second:
                yield Problem(f"{first} is in this link twice. Give it once, under points or slots", key)
            elif math.dist(self.points[first], self.points[second]) < 1e-3:
                yield Problem(f"{first} and {second} are the same place. Use one name for both", key)
        if name == FRAME:
            stated = [each for each, value in link if value != getattr(DrawnLink(), each)]
            for each in (each for each in stated if each not in ("points", "slots")):
                yield Problem("the frame stands still. Remove this", f"{key}.{each}")
        elif not link.places:
            yield Problem("a link needs points, or a slot", key)
        if link.slides_on not in (None, FRAME, *self.links.keys() - {name}):
            yield Problem(
                unknown("other link", str(link.slides_on), [*self.links.keys() - {name}]), f"{key}.slides_on"
            )
        if link.slides is not None and (
            twin := next((p for p in self.points if keyword(p) == keyword(f"{name}_guide")), None)
        ):
            yield Problem(
                f"the guide of {name} has this name in the results. Choose another", f"points.{twin}"
            )
