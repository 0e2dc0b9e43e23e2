"""The `motion` section: segments, their laws and their end conditions."""

import difflib
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from camwright.inputs.lift import Lift
from camwright.spec.fields import (
    POSITION,
    Keyword,
    Positive,
    Rows,
    Span,
    SpecModel,
    Stroke,
    Unit,
    keyword,
)
from camwright.spec.tables import table_rows

MAX_DEGREE = 17

# Every law's name in a spec, with the other names that engineers know it by.
LAW_NAMES = {
    "constant_velocity": ("linear", "uniform", "cv", "straight line"),
    "constant_acceleration": ("parabolic", "quadratic", "gravity", "ca"),
    "cubic": ("poly23", "2-3"),
    "harmonic": ("shm", "simple harmonic", "cosine"),
    "double_harmonic": ("dh",),
    "cycloidal": ("cycloid", "bestehorn", "inclined sine"),
    "half_harmonic_from_rest": ("half harmonic", "half harmonic start"),
    "half_harmonic_to_rest": ("half harmonic end",),
    "half_cycloid_from_rest": ("half cycloid", "half cycloidal", "half cycloid start"),
    "half_cycloid_to_rest": ("half cycloid end",),
    "poly345": ("3-4-5", "shun", "3-4-5 polynomial", "polynomial 3-4-5", "quintic"),
    "poly4567": ("4-5-6-7", "stoddart", "4-5-6-7 polynomial", "polynomial 4-5-6-7"),
    "modified_sine": ("ms", "mod sine", "modified sinusoid"),
    "modified_trapezoid": ("mt", "mod trap", "modified trapezoidal"),
    "msc50": ("mcv", "mcv50", "modified constant velocity"),
    "scca": ("sine constant cosine",),
    "polynomial": ("poly",),
    "bspline": ("spline",),
    "table": (),
    "optimal": (),
}
_SHAPE = {"constant_velocity", "midpoint"}
_LAW_KEYS = {
    "scca": _SHAPE | {"sine", "cosine"},
    **dict.fromkeys(("modified_sine", "modified_trapezoid", "cycloidal", "harmonic"), _SHAPE),
    "constant_acceleration": _SHAPE,
    "msc50": {"midpoint"},
    "polynomial": {"coefficients"},
    "bspline": {"coefficients", "degree", "knots"},
    "table": {"table"},
    "optimal": {
        "minimize",
        "velocity",
        "max_velocity",
        "acceleration",
        "jerk",
        "power",
        "family",
        "degree",
        "size",
        "symmetric",
    },
}


def _bare(name: object) -> str:
    return re.sub(r"[\W_]", "", str(name).lower())


_BY_ALIAS = {_bare(alias): name for name, aliases in LAW_NAMES.items() for alias in (name, *aliases)}

Share = Annotated[float, Field(ge=0, le=1), Unit("")]
Bound = Annotated[Positive, Unit("")]
Coefficients = Annotated[
    tuple[Annotated[float, Field(ge=-1e15, le=1e15), Unit("")], ...], Field(max_length=5000)
]
Family = Annotated[Literal["polynomial", "spline"], Keyword]


class LawSpec(SpecModel):
    """A law a(k) that goes from 0 to 1 as k does. A return runs it downwards."""

    name: str = Field(description="A name from the catalogue, or polynomial, bspline, table or optimal")
    reverse: bool = Field(False, description="Run the law backwards in time: 1 − a(1 − k)")
    constant_velocity: Annotated[float, Field(ge=0, le=0.99), Unit("")] | None = Field(
        None, description="Sine-constant-cosine family: the share of time at constant velocity"
    )
    midpoint: Annotated[float, Field(ge=0.01, le=0.99), Unit("")] | None = Field(
        None, description="The same family: the share of the remaining time that accelerates"
    )
    sine: Share | None = Field(None, description="scca: the share of each pulse that is the outer sine wave")
    cosine: Share | None = Field(
        None, description="scca: the share of each pulse that is the inner cosine wave"
    )
    coefficients: Coefficients | None = Field(
        None, description="polynomial: of 1, k, k², …; bspline: its own"
    )
    degree: int | None = Field(None, ge=1, le=MAX_DEGREE, description="bspline, optimal: the degree")
    knots: Coefficients | None = Field(None, description="bspline: interior knots, or all; default even")
    table: Rows | None = Field(
        None, description="table: rows or a file of cam angle and position, or of k and a"
    )
    tolerance: Annotated[float, Field(ge=0), POSITION] | None = Field(
        None,
        description="How far the optimiser may take the law from this one, and smoothing a table from its rows",
    )
    minimize: Annotated[Literal["velocity", "acceleration", "jerk", "power"], Keyword] | None = Field(
        None, description="optimal: the peak to make least; default acceleration"
    )
    velocity: Bound | None = Field(None, description="optimal: the peak that a′ reaches")
    max_velocity: Bound | None = Field(None, description="optimal: or only a bound on that peak")
    acceleration: Bound | None = Field(None, description="optimal: bound on the peak of a″")
    jerk: Bound | None = Field(None, description="optimal: bound on the peak of a‴")
    power: Bound | None = Field(None, description="optimal: bound on the peak of a′·a″")
    family: Family | None = Field(None, description="optimal: default polynomial if a degree is given")
    size: int | None = Field(None, ge=7, le=120, description="optimal spline: coefficients; default 40")
    symmetric: bool | None = Field(None, description="optimal: default true where the conditions are")

    @classmethod
    def expand(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return {"name": data}
        if "name" in data:
            return data
        if "type" in data:
            return {"name" if key == "type" else key: value for key, value in data.items()}
        if "table" in data:
            return {"name": "table", **data}
        if "coefficients" in data:
            return {"name": "bspline" if {"knots", "degree"} & data.keys() else "polynomial", **data}
        return data

    @field_validator("name", mode="before")
    @classmethod
    def _known(cls, value: Any) -> str:
        if name := _BY_ALIAS.get(_bare(value)):
            return name
        near = difflib.get_close_matches(_bare(value), _BY_ALIAS, 1)
        hint = f"Did you mean {_BY_ALIAS[near[0]]}?" if near else f"Use one of {', '.join(LAW_NAMES)}"
        raise ValueError(f"unknown law {value!r}. {hint}")

    @field_validator("table", mode="before")
    @classmethod
    def _rows(cls, value: Any) -> Rows | None:
        return None if value is None else table_rows(value, "angle", "position", POSITION)

    @model_validator(mode="after")
    def _keys_fit_name(self) -> Self:
        given = {key for key, value in self if value is not None} - {"name", "reverse", "tolerance"}
        if stray := sorted(given - _LAW_KEYS.get(self.name, set())):
            raise ValueError(f"the {self.name} law takes no {', '.join(stray)}. Remove it")
        if self.name == "bspline" and not self.coefficients:
            raise ValueError("a bspline law needs coefficients")
        if self.name == "table" and not self.table:
            raise ValueError("a table law needs table: rows, or the name of a file")
        if (self.sine or 0) + (self.cosine or 0) > 1 + 1e-12:
            raise ValueError("sine and cosine are shares of one pulse, so their sum is at most 1")
        return self

    @property
    def is_solved(self) -> bool:
        """Whether the law is found from its segment's conditions, and so has no shape of its own."""
        return self.name == "optimal" or (self.name == "polynomial" and self.coefficients is None)

    @property
    def wants_zero_end_jerk(self) -> bool:
        """Beside a dwell an optimal law's jerk starts from zero, unless the jerk is bounded or minimised."""
        return self.jerk is None and self.minimize != "jerk"

    def idle_keys(self) -> Iterator[tuple[str, str]]:
        if self.reverse and self.is_solved:
            yield "reverse", "this law is solved for its segment's own start and end"
        if self.velocity and self.max_velocity:
            yield "max_velocity", "velocity fixes the peak already"
        if self.size and self.family == "polynomial":
            yield "size", "a polynomial's size follows from its degree"


class Corridor(SpecModel):
    """A segment's motion must stay near another law. A search makes one of the `tolerance` of a law that it frees."""

    tolerance: Annotated[float, Field(ge=1e-9), POSITION] = Field(
        description="Either way, in the member's travel"
    )
    law: LawSpec = Field(
        description="The middle of the corridor: a law of the catalogue, or one with coefficients"
    )
    points: tuple[tuple[Share, Annotated[float, Unit("")]], ...] = Field(
        (), max_length=50_000, description="Ascending pairs of k and a, to which that middle is bent"
    )

    @model_validator(mode="after")
    def _has_a_shape(self) -> Self:
        if self.law.is_solved or self.law.table or self.law.tolerance is not None:
            raise ValueError(
                "its law needs a shape of its own. For a table, give the segment's law a tolerance"
            )
        if len(self.points) == 1 or any(a[0] >= b[0] for a, b in pairwise(self.points)):
            raise ValueError("give two points or more, with k ascending")
        return self


def _rate(order: int) -> Unit:
    return Unit(f"mm/deg**{order}", f"deg/deg**{order}")


class End(SpecModel):
    """The state at one end of a segment, per degree of cam angle. What is not given is free."""

    velocity: Annotated[float, Field(ge=-1e6, le=1e6), _rate(1)] | None = Field(
        None, description="Positive up"
    )
    acceleration: Annotated[float, Field(ge=-1e6, le=1e6), _rate(2)] | None = Field(
        None, description="Likewise"
    )
    jerk: Annotated[float, Field(ge=-1e6, le=1e6), _rate(3)] | None = Field(None, description="Likewise")
    neighbour: bool = Field(False, description="Take velocity and acceleration from the adjoining segment")

    @classmethod
    def expand(cls, data: Any) -> Any:
        if not isinstance(data, str):
            return data
        if keyword(data) == "rest":
            return {"velocity": 0, "acceleration": 0}
        if keyword(data) in ("neighbour", "neighbor", "previous", "next"):
            return {"neighbour": True}
        raise ValueError("write rest, neighbour, or values such as {velocity: 0.2, acceleration: 0}")


def _rest_or_span(value: Any, /) -> Any:
    return "rest" if keyword(value) == "rest" else _SPAN.convert(value)


_SPAN = Unit("deg")
Lapse = Annotated[float, Field(ge=0, le=360), _SPAN]


class Segment(SpecModel):
    rise: Stroke | None = Field(None, description="Travel of the working member away from the cam's axis")
    return_: Stroke | None = Field(None, alias="return", description="Travel back")
    excursion: Stroke | None = Field(
        None, description="Scale of a motion that ends where it began: its law goes from 0 back to 0"
    )
    dwell: Annotated[float | Literal["rest"], BeforeValidator(_rest_or_span)] | None = Field(
        None, description="Cam angle at a standstill, or rest for what the other segments leave"
    )
    over: Span | None = Field(None, description="Cam angle of the move")
    law: LawSpec | None = Field(
        None, description="Default: the least polynomial that meets start, end and through"
    )
    start: End | None = Field(None, description="rest, neighbour, or values")
    end: End | None = Field(None, description="rest, neighbour, or values")
    through: tuple[tuple[Span, Annotated[float, POSITION]], ...] = Field(
        (), max_length=40, description="Points to pass: cam angle and travel, both from the segment's start"
    )
    corridor: Corridor | None = Field(None, description="Another law, near to which the move must stay")
    range: tuple[Lapse, Lapse] | None = Field(
        None,
        description="Least and most cam angle, between which a shaft's timing or minimize_phase may choose",
    )

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if self.range and (self.range[0] > self.range[1] or (self.dwell is None and self.range[0] < 0.01)):
            raise ValueError("write range as [least, most]; a move needs 0.01° at least")
        if self.range and self.through:
            raise ValueError("the angle of a segment with points to pass cannot be varied. Remove range")
        if sum(value is not None for value in (self.rise, self.return_, self.excursion, self.dwell)) != 1:
            raise ValueError("a segment has exactly one of rise, return, excursion and dwell")
        conditions = bool(self.start or self.end or self.through)
        if self.dwell is not None:
            if self.over is not None or self.law or self.corridor or conditions:
                raise ValueError("a dwell takes only its angle, as in {dwell: 40}")
            if self.dwell != "rest" and not 0 <= self.dwell <= 360:
                raise ValueError("a dwell lasts from 0 to 360°")
        elif self.over is None:
            raise ValueError("give the cam angle of this move, as in over: 90")
        elif self.law is None and not conditions:
            raise ValueError("give a law, such as law: cycloidal, or end conditions with start and end")
        elif any(angle >= self.over for angle, _ in self.through):
            raise ValueError(
                f"the angles of through count from the segment's start: keep them under {self.over:g}"
            )
        return self

    @model_validator(mode="after")
    def _table_s_dwells(self) -> Self:
        if self.law and self.law.table and self.over:
            with suppress(ValueError):  # a flaw is named when the law is made
                lift = Lift.of_segment(self.law.table, self.over)
                lift.remark_on(lift.dwell_gaps(), f"The table of the {self.kind}")
        return self

    @property
    def kind(self) -> Literal["rise", "return", "excursion", "dwell"]:
        if self.dwell is not None:
            return "dwell"
        return "rise" if self.rise else "return" if self.return_ else "excursion"

    @property
    def lift(self) -> float:
        """The segment's net travel, which is negative for a return."""
        return (self.rise or 0.0) - (self.return_ or 0.0)

    @property
    def fixed_span(self) -> float:
        """The segment's cam angle, which is 0 for the `rest` dwell."""
        return self.over or (0.0 if self.dwell in (None, "rest") else float(self.dwell))


def cycle_mistakes(segments: tuple[Segment, ...], lobes: int) -> list[str]:
    """Say why the segments do not make one closed turn, or one lobe of it."""
    mistakes, period = [], 360 / lobes
    total = sum(segment.fixed_span for segment in segments)
    rests = sum(segment.dwell == "rest" for segment in segments)
    if rests > 1:
        mistakes.append("only one dwell may be rest. Give the others an angle")
    if total > period + 1e-6 or (not rests and total < period - 1e-6):
        cure = "Shorten a segment" if total > period else "Lengthen a segment, or add {dwell: rest}"
        whole = f"the {period:.9g}° of one lobe" if lobes > 1 else "360°"
        mistakes.append(f"the angles sum to {total:.9g}°, not {whole}. {cure}")
    up = sum(segment.rise or 0.0 for segment in segments)
    down = sum(segment.return_ or 0.0 for segment in segments)
    if abs(up - down) > 1e-9 * max(up, down):
        size = POSITION.bare[1]
        mistakes.append(
            f"the follower does not return to its start: the rises sum to {up / size:.10g} and the returns to "
            f"{down / size:.10g}. Make them equal"
        )
    if all(segment.kind == "dwell" for segment in segments):
        mistakes.append("nothing moves. Add a rise and a return")
    return mistakes
