"""The building blocks of the spec's models: quantities with units, keywords and tables."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, GetCoreSchemaHandler, model_validator
from pydantic_core import CoreSchema, core_schema

from camwright.inputs.quantities import to_number
from camwright.inputs.tables import read_table


@dataclass(frozen=True)
class Context:
    """What the rest of a spec says about how to read a value."""

    member_turns: bool = False
    spring_turns: bool = False
    speed: float | None = None
    read_file: Callable[[str], bytes] | None = None


CONTEXT: ContextVar[Context] = ContextVar("spec_context", default=Context())  # noqa: B039 - it is frozen


@contextmanager
def reading(**changes: Any) -> Iterator[None]:
    """Read values with some of the `Context` changed."""
    token = CONTEXT.set(replace(CONTEXT.get(), **changes))
    try:
        yield
    finally:
        CONTEXT.reset(token)


@dataclass(frozen=True)
class Unit:
    """Marks a field as a quantity, with the unit of a bare number.

    `turning` is the unit instead where the working member (or the spring's link) turns.
    """

    sliding: str
    turning: str | None = None
    of: Literal["member", "spring"] = "member"

    @property
    def name(self) -> str:
        context = CONTEXT.get()
        turns = context.member_turns if self.of == "member" else context.spring_turns
        return self.turning if turns and self.turning else self.sliding

    def convert(self, value: object) -> float:
        return to_number(value, self.name, speed=CONTEXT.get().speed)

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.no_info_before_validator_function(self.convert, handler(source))


def keyword(value: Any) -> Any:
    """A key or keyword as the models spell it: lower case, with underscores."""
    return re.sub(r"[\s-]+", "_", value.strip().lower()) if isinstance(value, str) else value


def lookup(data: Any, *keys: str) -> Any:
    """A value of a spec that is not validated yet, or None."""
    for key in keys:
        if isinstance(data, Mapping):
            data = next((value for name, value in data.items() if keyword(name) == key), None)
        else:
            data = getattr(data, key, None) if isinstance(data, BaseModel) else None
    return data


Keyword = BeforeValidator(keyword)
POSITION = Unit("mm", "deg")
EFFORT = Unit("N", "N*m")

Number = Annotated[float, Unit("")]
Offset = Annotated[float, Field(ge=-1e5, le=1e5), Unit("mm")]
Gap = Annotated[float, Field(ge=0, le=1e5), Unit("mm")]
Length = Annotated[float, Field(ge=1e-3, le=1e5), Unit("mm")]
Point = tuple[Offset, Offset]
Angle = Annotated[float, Field(ge=-360, le=360), Unit("deg")]
Span = Annotated[float, Field(ge=0.01, le=360), Unit("deg")]
Speed = Annotated[float, Field(ge=1e-3, le=1e6), Unit("rpm")]
Mass = Annotated[float, Field(ge=0, le=1e6), Unit("kg")]
Inertia = Annotated[float, Field(ge=0, le=1e6), Unit("kg*m**2")]
Moment = Annotated[float, Field(ge=-1e9, le=1e9), Unit("N*m")]
Stroke = Annotated[float, Field(ge=1e-4, le=1e5), POSITION]
Positive = Annotated[float, Field(gt=0, le=1e15)]
Rows = tuple[tuple[float, float], ...]


def table_rows(value: Any, first: Unit, second: Unit) -> Rows:
    """Two columns in the given units, from a list of pairs or from the name of a file."""
    if isinstance(value, str):
        read_file = CONTEXT.get().read_file
        if read_file is None:
            raise ValueError(f"cannot read {value!r}: this spec has no folder. Give the rows in the spec")
        return read_table(read_file(value), value, (first.name, second.name))
    pairs = isinstance(value, list | tuple) and all(
        isinstance(r, list | tuple) and len(r) == 2 for r in value
    )
    if not pairs or len(value) < 2:
        raise ValueError("give the name of a file, or two or more rows such as [[0, 0], [10, 250]]")
    return tuple((first.convert(x), second.convert(y)) for x, y in value)


class Part(BaseModel):
    """An immutable section of a spec. Keys may be in any letter case, and unknown keys are errors."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        defer_build=True,
        validate_by_name=True,
        serialize_by_alias=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _prepare(cls, data: Any) -> Any:
        if isinstance(data, Mapping):
            keys = [keyword(key) for key in data]
            if twice := next((key for key in keys if keys.count(key) > 1), None):
                raise ValueError(f"{twice} is given twice. Keep one")
            data = dict(zip(keys, data.values(), strict=True))
        return data if isinstance(data, BaseModel) else cls.expand(data)

    @classmethod
    def expand(cls, data: Any) -> Any:
        """Turn a short form into the full mapping."""
        return data
