"""The `drawing` section: what a shop is told beyond the geometry."""

import datetime
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, field_validator

from camwright.spec.cam import CamBase, standard_key
from camwright.spec.fields import Keyword, SpecModel, Unit, as_text

__all__ = ["Demands", "Drawing"]

# Usual values, and no standard: the profile's error either way in mm, and Ra in µm.
_BY_FINISH = {"milled": (0.03, 0.8), "ground": (0.015, 0.4)}
_HOLE_FIT = re.compile(r"(?:[A-HJKMNPR-VXYZ]|CD|EF|FG|JS|Z[ABC])(?:[1-9]|1[0-8])")


def _text(value: Any) -> Any:
    return as_text(str(value) if isinstance(value, datetime.date) else value)


Text = Annotated[str, BeforeValidator(_text)]
Error = Annotated[float, Field(ge=1e-5, le=10), Unit("mm")]


@dataclass(frozen=True)
class Demands:
    """What a drawing asks of the shop, by the keys of its section. Those that are not `stated` are defaults."""

    finish: str
    profile_tolerance: float
    roughness: float
    change_per_degree: float = 0.005
    bore_fit: str = "H7"
    keyway_fit: str = "JS9"
    keyway_tolerance: float = 0.25
    general_tolerance: str = "ISO 2768-m"
    stated: frozenset[str] = frozenset()


class Drawing(SpecModel):
    number: Text = Field("", max_length=40, description="The drawing's number; by default the spec's name")
    revision: Text = Field("", max_length=12, description="By default the record's version")
    author: Text = Field("", max_length=80, description="Who answers for the drawing")
    company: Text = Field("", max_length=80, description="Its owner")
    date: Text = Field("", max_length=30, description="Of issue")
    paper: Annotated[Literal["a3", "a4", "letter"], Keyword] | None = Field(
        None, description="Default a3; letter for units: inch"
    )
    finish: Annotated[Literal["milled", "ground"], Keyword] | None = Field(
        None,
        description="Of the profile. It sets the defaults. Default milled; ground with export.grinding or under Ra 0.8",
    )
    profile_tolerance: Error | None = Field(
        None, description="Either way, square to the surface. Default 0.03 mm milled, 0.015 mm ground"
    )
    change_per_degree: Error | None = Field(
        None, description="Of the profile's error, over one degree of cam angle. Default 0.005 mm"
    )
    roughness: Annotated[float, Field(ge=0.01, le=50), Unit("um")] | None = Field(
        None,
        description="Ra of the profile. Default 0.8 µm milled, 0.4 µm ground, or lubricant.cam_roughness",
    )
    bore_fit: Text | None = Field(None, description="ISO 286. Default H7")
    keyway_fit: Text | None = Field(None, description="Of the keyway's width. Default JS9")
    keyway_tolerance: Annotated[float, Field(ge=1e-3, le=10), Unit("deg")] | None = Field(
        None, description="Of the keyway's angle to the profile, either way. Default 0.25°"
    )
    general_tolerance: Text | None = Field(
        None, max_length=60, description="For all other sizes. Default ISO 2768-m"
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

    @field_validator("notes", mode="before")
    @classmethod
    def _listed(cls, value: Any) -> Any:
        return [value] if isinstance(value, str) else value

    def idle_beside(self, cam: CamBase) -> Iterator[tuple[str, str]]:
        """Yield the keys that can have no effect with this cam, each with the reason."""
        keyed = cam.bore and cam.keyway and (cam.keyway.width or standard_key(cam.bore))
        needs = {
            "bore_fit": (cam.bore, "bore"),
            "keyway_fit": (keyed, "keyway"),
            "keyway_tolerance": (keyed or cam.bolts, "keyway"),
        }
        for key, (feature, name) in needs.items():
            if getattr(self, key) and not feature:
                yield f"drawing.{key}", f"the cam has no {name}"

    def demands(self, ground: bool, roughness: float | None = None) -> Demands:
        """Fill in the defaults. `ground` and `roughness` are what the rest of the spec implies."""
        fine = (self.roughness or roughness or math.inf) < _BY_FINISH["milled"][1]
        finish = self.finish or ("ground" if ground or fine else "milled")
        usual = Demands(finish, _BY_FINISH[finish][0], roughness or _BY_FINISH[finish][1])
        stated = {key: value for key in vars(usual) if (value := getattr(self, key, None))}
        return replace(usual, **stated, stated=frozenset(stated))
