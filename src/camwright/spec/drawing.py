"""The `drawing` section: what a shop is told beyond the geometry."""

import datetime
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import BeforeValidator, Field, field_validator

from camwright.parts.fits import standard_tolerance
from camwright.spec.fields import Keyword, SpecModel, Unit, as_text

if TYPE_CHECKING:
    from camwright.spec.model import Spec

__all__ = ["DEMANDED", "Demands", "Drawing"]

# The usual grades, which are no standard, from the loosest. Each has its finish, the profile's error either way, and
# that error's change in one degree. They are in mm, by a spec's units.
_GRADES = {
    "mm": (
        ("milled", 0.03, 0.005),
        ("ground", 0.015, 0.002),
        ("ground", 0.01, 0.001),
        ("ground", 0.005, 0.0005),
    ),
    "inch": (
        ("milled", 0.0254, 0.00508),
        ("ground", 0.0127, 0.002032),
        ("ground", 0.01016, 0.001016),
        ("ground", 0.00508, 0.000508),
    ),
}
# By the finish: Ra in µm, and the grade IT of a groove's width or a pair's gap.
_ROUGHNESS, _PLAY_GRADE = {"milled": 0.8, "ground": 0.4}, {"milled": 8, "ground": 7}
# The usual errors of a keyway's angle, either way, in degrees.
_KEYWAY_GRADES = (0.25, 0.1, 0.05)
# These keys say how exact the cam is, so a search must know them.
DEMANDED = (
    "finish",
    "profile_tolerance",
    "change_per_degree",
    "roughness",
    "keyway_tolerance",
    "play_tolerance",
)
_ASME_GENERAL = {"inch": ".XX ±.01, .XXX ±.005, angles ±0.5°", "mm": "±0.2, angles ±0.5°"}
_TEN_THOUSANDTH = 0.00254
_HOLE_FIT = re.compile(r"(?:[A-HJKMNPR-VXYZ]|CD|EF|FG|JS|Z[ABC])(?:[1-9]|1[0-8])")


def _text(value: Any) -> Any:
    return as_text(str(value) if isinstance(value, datetime.date) else value)


Text = Annotated[str, BeforeValidator(_text)]
Error = Annotated[float, Field(ge=1e-5, le=10), Unit("mm")]


@dataclass(frozen=True)
class Demands:
    """What a drawing asks of the shop, by the keys of its section. Those that are not `stated` are usual values."""

    finish: str
    profile_tolerance: float
    roughness: float
    change_per_degree: float = 0.005
    bore_fit: str = "H7"
    keyway_fit: str = "JS9"
    keyway_tolerance: float = _KEYWAY_GRADES[0]
    general_tolerance: str = "ISO 2768-m"
    stated: frozenset[str] = frozenset()
    play_tolerance: float = 0.0

    @property
    def keyway_grades(self) -> tuple[float, ...]:
        """The keyway's tolerance may be chosen from these, of which the first is the loosest."""
        finer = (each for each in _KEYWAY_GRADES if each < self.keyway_tolerance)
        return (self.keyway_tolerance, *(() if "keyway_tolerance" in self.stated else finer))


class Drawing(SpecModel):
    number: Text = Field("", max_length=40, description="The drawing's number; by default the spec's name")
    revision: Text = Field("", max_length=12, description="By default the record's version")
    author: Text = Field("", max_length=80, description="Who answers for the drawing")
    company: Text = Field("", max_length=80, description="Its owner")
    date: Text = Field("", max_length=30, description="Of issue")
    approver: Text = Field("", max_length=80, description="Who releases it")
    standard: Annotated[Literal["iso", "asme"], Keyword] | None = Field(
        None, description="Of symbols, limits, scales and projection. Default iso; asme for units: inch"
    )
    paper: Annotated[Literal["a2", "a3", "a4", "letter", "ansi_a", "ansi_b", "ansi_c"], Keyword] | None = (
        Field(None, description="Default a3; letter, which is ansi_a, for units: inch")
    )
    finish: Annotated[Literal["milled", "ground"], Keyword] | None = Field(
        None, description="Of the profile. Default milled; ground if it is hard, fine, or must be more exact"
    )
    profile_tolerance: Error | None = Field(
        None, description="Either way, square to the surface. Default: the loosest usual one that works"
    )
    change_per_degree: Error | None = Field(
        None, description="Of the profile's error, over one degree of cam angle. Default likewise"
    )
    play_tolerance: Error | None = Field(
        None,
        description="Of a groove's width or a conjugate pair's gap, upwards. Default IT8 milled, IT7 ground",
    )
    roughness: Annotated[float, Field(ge=0.01, le=50), Unit("um")] | None = Field(
        None,
        description="Ra of the profile. Default 0.8 µm milled, 0.4 µm ground, or lubricant.cam_roughness",
    )
    bore_fit: Text | None = Field(None, description="ISO 286. Default H7")
    keyway_fit: Text | None = Field(
        None, description="Of the keyway's width. Default JS9, or class 1 for an inch key"
    )
    keyway_tolerance: Annotated[float, Field(ge=1e-3, le=10), Unit("deg")] | None = Field(
        None,
        description="Of the keyway's angle to the profile, either way. Default 0.25°, or less if the timing needs it",
    )
    general_tolerance: Text | None = Field(
        None,
        max_length=60,
        description="For all other sizes. Default ISO 2768-m, or by decimal places for asme",
    )
    notes: tuple[Annotated[Text, Field(min_length=1, max_length=500)], ...] = Field(
        (), max_length=20, description="Added to the drawing's own"
    )

    @field_validator("bore_fit", "keyway_fit")
    @classmethod
    def _of_a_hole(cls, fit: str | None) -> str | None:
        if fit is not None and not _HOLE_FIT.fullmatch(fit):
            raise ValueError(
                f"{fit:.20} is no ISO 286 class of a hole. Write one in capitals, such as H7 or JS9"
            )
        return fit

    @field_validator("profile_tolerance", "keyway_tolerance", mode="before")
    @classmethod
    def _either_way(cls, value: Any) -> Any:
        return re.sub(r"^\s*(±|\+/?-)\s*", "", value) if isinstance(value, str) else value

    @field_validator("paper", mode="before")
    @classmethod
    def _by_letter(cls, value: Any) -> Any:
        return f"ansi_{value}" if str(value).lower() in ("a", "b", "c") else value

    @field_validator("notes", mode="before")
    @classmethod
    def _listed(cls, value: Any) -> Any:
        return [value] if isinstance(value, str) else value

    def idle_beside(self, spec: "Spec") -> Iterator[tuple[str, str]]:
        """Yield the keys that can have no effect with this cam, each with the reason."""
        needs = {
            "bore_fit": (spec.cam.bore, "bore"),
            "keyway_fit": (spec.is_keyed, "keyway"),
            "keyway_tolerance": (spec.is_timed, "keyway"),
            "play_tolerance": (spec.closure.kind.second, "second flank"),
        }
        for key, (feature, name) in needs.items():
            if getattr(self, key) and not feature:
                yield f"drawing.{key}", f"the cam has no {name}"

    def standard_for(self, units: str) -> str:
        return self.standard or ("asme" if units == "inch" else "iso")

    def grades(self, spec: "Spec") -> tuple[Demands, ...]:
        """List the demands that the drawing of this cam may make, from the loosest. All have what is stated."""
        usual, roughness = _GRADES[spec.units], spec.lubricant.cam_roughness if spec.lubricant else None
        fine = (
            (self.roughness or roughness or math.inf) < _ROUGHNESS["milled"]
            or (self.profile_tolerance or math.inf) < 0.99 * usual[1][1]
            or (self.change_per_degree or math.inf) < 1.02 * usual[1][2]
        )
        finish = self.finish or (
            "ground" if fine or spec.export.grinding or spec.cam.material.is_hard else None
        )
        stated = {key: value for key in Demands.__dataclass_fields__ if (value := getattr(self, key, None))}
        general = (
            _ASME_GENERAL[spec.export.units] if self.standard_for(spec.units) == "asme" else "ISO 2768-m"
        )
        found: dict[tuple[float, float], Demands] = {}
        for own, profile, change in (grade for grade in usual if finish in (None, grade[0])):
            size = max(2 * (spec.follower.roller_radius or 0.0), 18.0)
            play = standard_tolerance(size, _PLAY_GRADE[own]) * bool(spec.closure.kind.second)
            play = round(play / _TEN_THOUSANDTH) * _TEN_THOUSANDTH if spec.units == "inch" else play
            each = Demands(
                own,
                profile,
                roughness or _ROUGHNESS[own],
                change,
                general_tolerance=general,
                play_tolerance=play,
            )
            each = replace(each, **stated, stated=frozenset(stated))
            found.setdefault((each.profile_tolerance, each.change_per_degree), each)
        return tuple(found.values())
