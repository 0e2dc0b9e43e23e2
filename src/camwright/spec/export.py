"""The `export` section: how the files for the shop are written."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from camwright.messages import Message, quantity
from camwright.spec.codes import USUAL_COOLANTS, Coolant, RotaryClamp
from camwright.spec.fields import POSITION, Gap, Keyword, Length, SpecModel, Speed, Unit, keyword
from camwright.units import INCH

if TYPE_CHECKING:
    from camwright.spec.model import Spec

Feed = Annotated[float, Field(ge=0.1, le=1e5), Unit("mm/min")]
ControllerName = Literal["linuxcnc", "fanuc", "haas", "grbl", "siemens", "heidenhain"]


@dataclass(frozen=True)
class Controller:
    """What a controller can do. `decimals` are the most that it takes of a length in mm; of inches it takes one more.

    `tools` is its highest tool number, `numbered` says that it knows a program by a number, and `four_axes` that it
    moves a rotary axis with the others in a given time. `mists` says that M7 is mist, and `reserved` are the M codes
    that have a meaning of their own there, beside those that have one everywhere.
    """

    decimals: int = 5
    tools: int = 9999
    compensates: bool = True
    numbered: bool = False
    four_axes: bool = True
    mists: bool = True
    reserved: frozenset[int] = frozenset()


# These stop or end a program, call another, run the spindle or change the tool.
_RESERVED = frozenset((*range(7), 19, 30, 98, 99))

CONTROLLERS: dict[ControllerName | None, Controller] = {
    None: Controller(decimals=6),
    "linuxcnc": Controller(decimals=6, reserved=frozenset((*range(48, 54), *range(60, 74)))),
    "fanuc": Controller(decimals=3, tools=999, numbered=True, reserved=frozenset((29, 198))),
    "haas": Controller(decimals=3, tools=200, numbered=True, mists=False, reserved=frozenset((16, 96, 97))),
    "grbl": Controller(
        decimals=4, tools=0, compensates=False, four_axes=False, reserved=frozenset(range(10, 1000))
    ),
    "siemens": Controller(reserved=frozenset((17, *range(40, 46), 70))),
    "heidenhain": Controller(
        decimals=4, four_axes=False, mists=False, reserved=frozenset((13, 14, *range(89, 151)))
    ),
}


class Machining(SpecModel):
    """The settings for the G-code. What is left out gets a default, which the program's header states."""

    controller: Annotated[ControllerName, Keyword] | None = Field(
        None, description="Whose dialect is written; default plain ISO G-code"
    )
    cutter_diameter: Annotated[float, Field(ge=0.1, le=500), Unit("mm")] | None = Field(
        None, description="Of the end mill; default the largest usual one that fits, up to 12 mm"
    )
    spindle_speed: Speed | None = Field(None, description="Default: 80 m/min at the cutter's edge")
    feed: Feed | None = Field(None, description="Default: four teeth at 0.4% of the diameter each")
    plunge_feed: Feed | None = Field(None, description="Default: a third of the feed")
    depth_per_pass: Annotated[float, Field(ge=0.01, le=1e5), Unit("mm")] | None = Field(
        None, description="Of every pass; default half the cutter's diameter, and 1.5 diameters to finish"
    )
    allowance: Gap | None = Field(None, description="Left for the finishing pass; default 0.2 mm, 0 for none")
    stock: Gap | None = Field(
        None,
        description="Left on each flank, per side; default 0.2 mm or 0.008 in if the cam is ground, else 0",
    )
    overcut: Gap | None = Field(
        None, description="Below a plate cam's lower face; default 0.5 mm, and none over a wide hub"
    )
    clamp_diameter: Length | None = Field(
        None, description="Of what holds the cam at its bore; default the largest that the cutter clears"
    )
    safe_height: Length | None = Field(None, description="Of rapid moves above the top face; default 5 mm")
    direction: Annotated[Literal["climb", "conventional"], Keyword] | None = Field(
        None, description="Default climb"
    )
    compensation: Annotated[Literal["offset", "controller"], Keyword] | None = Field(
        None, description="offset (default): the cutter's centre is programmed; controller: G41 or G42"
    )
    tool: int | None = Field(None, ge=1, le=9999, description="Adds a tool change and length offset")
    work_offset: Annotated[Literal["g54", "g55", "g56", "g57", "g58", "g59"], Keyword] | None = Field(
        None, description="Default G54; on a Heidenhain, the presets 1 to 6"
    )
    program_number: int | None = Field(
        None,
        ge=1,
        le=7999,
        description="Fanuc and Haas: of the first program, and the others follow; default 1001",
    )
    coolant: Literal["flood", "mist", "none"] | Coolant | None = Field(
        None, description="flood (M8), mist (M7), none (default), or the machine's own codes"
    )
    rotary_clamp: RotaryClamp | None = Field(
        None, description="The codes of the rotary axis's brake; by default none are written"
    )

    @field_validator("coolant", mode="wrap")
    @classmethod
    def _named_or_codes(cls, value: Any, _: Any) -> Any:
        if isinstance(value, Mapping | Coolant):
            return Coolant.model_validate(value)
        if (name := keyword(value)) not in (None, "none", *USUAL_COOLANTS):
            raise ValueError(
                f"{value!a:.40} is no coolant. Write flood, mist or none, or codes such as {{start: M88, stop: M89}}"
            )
        return name

    @property
    def switches(self) -> dict[str, tuple[str, str]]:
        """Each key has the M code that a program gives before it cuts, and the one that undoes it afterwards."""
        found = {}
        if isinstance(self.coolant, Coolant):
            found["coolant"] = self.coolant.start, self.coolant.stop
        elif self.coolant in USUAL_COOLANTS:
            found["coolant"] = USUAL_COOLANTS[self.coolant]
        if self.rotary_clamp:
            found["rotary_clamp"] = self.rotary_clamp.release, self.rotary_clamp.clamp
        return found

    @property
    def abilities(self) -> Controller:
        return CONTROLLERS[self.controller]

    @model_validator(mode="after")
    def _within_abilities(self) -> Self:
        name, can = self.controller or "plain G-code", self.abilities
        if self.compensation == "controller" and not can.compensates:
            raise ValueError(f"{name} has no radius compensation. Use compensation: offset")
        if self.tool and not can.tools:
            raise ValueError(f"{name} has no tool change and no table of tools. Remove tool")
        if self.tool and self.tool > can.tools:
            raise ValueError(f"{name} has no tool above {can.tools}. Choose a lower tool")
        if self.program_number and not can.numbered:
            raise ValueError(f"{name} knows a program by its file's name. Remove program_number")
        if self.controller == "siemens" and self.work_offset in ("g58", "g59"):
            raise ValueError("on a siemens, G58 and G59 are no work offsets. Choose one from G54 to G57")
        if self.coolant == "mist" and not can.mists:
            raise ValueError(f"{name} has no usual code for mist. Give coolant the machine's start and stop")
        return self

    @model_validator(mode="after")
    def _codes_are_free(self) -> Self:
        taken = {f"M{number}" for number in _RESERVED | self.abilities.reserved}
        for key, codes in self.switches.items():
            of_coolant = ({"M9"}, {"M7", "M8"}) if key == "coolant" else ({"M7", "M8", "M9"},) * 2
            for code, others in zip(codes, of_coolant, strict=True):
                if code in taken | others:
                    raise ValueError(
                        f"{key} cannot use {code}, which {self.controller or 'plain G-code'} lacks or which already "
                        "means something else. Give the code from the machine's manual"
                    )
                taken.add(code)
        return self


class Grinding(SpecModel):
    """The settings for a cam grinder's table."""

    wheel_diameter: Annotated[float, Field(ge=0.1, le=2000), Unit("mm")] = Field(description="As dressed")
    step: Annotated[float, Field(ge=0.01, le=30), Unit("deg")] | None = Field(
        None, description="Between rows; default 1°, or less where the tolerance needs it"
    )

    @field_validator("step")
    @classmethod
    def _divides_a_turn(cls, step: float | None) -> float | None:
        if step and not math.isclose(360 / step, round(360 / step)):
            raise ValueError(f"a step of {step:g}° does not divide 360°. Choose one that does")
        return step


class Servo(SpecModel):
    """The settings for the tables of an electronic cam."""

    points: int | None = Field(
        None, ge=3, le=100_000, description="The most that the drive holds, with 0° and 360°"
    )
    interpolation: Annotated[Literal["linear", "cubic", "quintic"], Keyword] = Field(
        "linear", description="How the drive joins the points of the even table"
    )
    tolerance: Annotated[float, Field(ge=1e-6, le=1e3), POSITION] | None = Field(
        None, description="The greatest error of position that either table may cause"
    )


class Export(SpecModel):
    tolerance: Annotated[float, Field(ge=1e-4, le=0.5), Unit("mm")] = Field(
        0.001, description="How far a written outline may be from the exact one"
    )
    step: Annotated[float, Field(ge=0.01, le=30), Unit("deg")] = Field(
        0.25, description="Cam angle between table rows"
    )
    units: Literal["mm", "inch"] = Field("mm", description="Of everything in cad/")
    r12: bool = Field(False, description="Write the DXF of arcs in the old R12 format")
    stl: bool = Field(False, description="Also write a mesh for printing")
    machining: Machining = Field(default_factory=Machining, description="Cutter, feeds and passes")
    grinding: Grinding | None = Field(None, description="Also write a table for a cam grinder")
    servo: Servo | None = Field(None, description="What a servo drive can take")

    @field_validator("units", mode="before")
    @classmethod
    def _units(cls, value: Any) -> Any:
        return "inch" if keyword(value) in ("in", "inches") else keyword(value)

    def idle_keys_for(self, cams: Sequence["Spec"], balanced: bool) -> Iterator[tuple[str, str]]:
        """Yield the keys that none of a machine's cams can use, each with the reason."""
        if self.machining.overcut and not balanced and not any(cam.is_cut_through for cam in cams):
            yield "export.machining.overcut", "a groove or a drum is not cut through"
        if self.machining.rotary_clamp and not any(cam.cam.kind.axial for cam in cams):
            yield "export.machining.rotary_clamp", "only a barrel cam is milled on a rotary axis"

    @property
    def unit_length(self) -> float:
        """The length of the files' unit, in mm."""
        return INCH if self.units == "inch" else 1.0

    @property
    def unit_suffix(self) -> str:
        """The files' unit as it stands in the name of a column."""
        return "in" if self.units == "inch" else "mm"

    @property
    def decimals(self) -> int:
        """The decimals of a program's lengths: enough for a tenth of the tolerance, if the controller takes so many."""
        wanted = max(4, math.ceil(math.log10(10 * self.unit_length / self.tolerance) - 1e-9))
        return min(wanted, self.machining.abilities.decimals + (self.units == "inch"))

    @property
    def increment(self) -> float:
        """The length of one step in a program's last digit, in mm."""
        return self.unit_length / 10.0**self.decimals

    @model_validator(mode="after")
    def _within_digits(self) -> Self:
        if "tolerance" in self.model_fields_set and self.tolerance < self.increment * (1 - 1e-9):
            raise ValueError(
                Message(
                    f"a {self.machining.controller} counts in steps of ",
                    quantity(self.increment, "mm"),
                    ", so its program cannot keep a tolerance of ",
                    quantity(self.tolerance, "mm"),
                    ". Give one of at least a step",
                )
            )
        return self
