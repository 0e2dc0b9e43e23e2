"""The building blocks of the spec's models: quantities with units, keywords and sections."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal, Protocol, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    GetCoreSchemaHandler,
    ValidationError,
    ValidatorFunctionWrapHandler,
    model_validator,
)
from pydantic_core import CoreSchema, core_schema

from camwright.errors import Problem, SpecError
from camwright.inputs.quantities import split_quantity, to_number
from camwright.inputs.text import remark
from camwright.messages import Message, Units

_BOUNDS = {"ge": "at least", "gt": "above", "le": "at most", "lt": "under"}


class Files(Protocol):
    """The files that a spec may refer to."""

    def read(self, name: str) -> bytes: ...

    def read_spec(self, name: str) -> BaseModel: ...


@dataclass(frozen=True)
class Context:
    """What the rest of a spec says about how to read a value.

    A spec that is `recorded` must still open, so a key without effect gets a remark there, and no refusal.
    """

    member_turns: bool = False
    spring_turns: bool = False
    speed: float | None = None
    files: Files | None = None
    recorded: bool = False
    inch: bool = False


CONTEXT: ContextVar[Context] = ContextVar("spec_context", default=Context())  # noqa: B039 - it is frozen


def files() -> Files:
    found = CONTEXT.get().files
    if found is None:
        raise ValueError("this spec was not read from a file, so it cannot name one. Give the content itself")
    return found


@contextmanager
def reading(**changes: Any) -> Iterator[None]:
    """Read values with some of the `Context` changed."""
    token = CONTEXT.set(replace(CONTEXT.get(), **changes))
    try:
        yield
    finally:
        CONTEXT.reset(token)


class Metric(float):
    """A number that is in its field's own unit, whatever the spec's `units` are. Reading it notes that `unit`."""

    unit = ""


@dataclass(frozen=True)
class Unit:
    """This annotation marks a field as a quantity, and gives the metric unit that it is held in.

    That is the unit of a bare number too, unless the spec is in inches. `turning` is the unit instead where the
    working member (or the spring's link) turns.
    """

    sliding: str
    turning: str | None = None
    of: Literal["member", "spring"] = "member"

    @property
    def name(self) -> str:
        context = CONTEXT.get()
        turns = context.member_turns if self.of == "member" else context.spring_turns
        return self.turning if turns and self.turning else self.sliding

    @property
    def bare(self) -> tuple[str, float]:
        """The unit of a bare number, and its size in the field's metric unit."""
        units = Units(CONTEXT.get().inch)
        return units.name(self.name), units.size(self.name)

    def convert(self, value: object) -> float:
        context = CONTEXT.get()
        if isinstance(value, Metric):
            value.unit = self.name
            return float(value)
        if not context.inch:
            return to_number(value, self.name, context.speed)
        name, size = self.bare
        if isinstance(value, str) and (parts := split_quantity(value)) and parts[1]:
            try:
                return to_number(value, self.name, context.speed)
            except ValueError:
                pass  # the same refusal follows, in inch units
        return scaled(to_number(value, "inch" if name == "in" else name, context.speed), size)

    def _validate(self, value: object, within_range: ValidatorFunctionWrapHandler) -> Any:
        number = self.convert(value)
        try:
            return within_range(number)
        except ValidationError as error:
            name, size = self.bare
            key, bound = next(iter(error.errors()[0].get("ctx", {}).items()), ("", 0.0))
            if key not in _BOUNDS:
                raise
            limit = f"{bound / size:.5g} {name}".strip()
            raise ValueError(f"it should be {_BOUNDS[key]} {limit}, not {number / size:.6g}") from None

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.no_info_wrap_validator_function(self._validate, handler(source))


def scaled(number: float, size: float) -> float:
    """Multiply without the product's round-off, so that 0.3 in is 7.62 mm."""
    return number if size == 1 else float(f"{number * size:.15g}")


def is_inch(data: Any) -> bool:
    """Whether a spec, validated or not, is in inches."""
    return keyword(lookup(data, "units")) in ("inch", "inches", "in")


def units_of(spec: BaseModel) -> Units:
    """Return the units in which a spec's results and messages are shown."""
    return Units(is_inch(spec))


def keyword(value: Any) -> Any:
    """Spell a key or keyword as the models do: in lower case, with underscores."""
    return re.sub(r"[\s-]+", "_", value.strip().lower()) if isinstance(value, str) else value


def plain_text(text: str) -> str:
    """Normalise a text, and refuse characters that some output format cannot hold."""
    if bad := re.search(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", text):
        raise ValueError(f"the text holds the control character {bad[0]!a}. Remove it")
    return unicodedata.normalize("NFC", text.strip())


def as_text(value: Any, /) -> Any:
    """Return plain text, also where YAML took it for a number. Anything else is left for its field to refuse."""
    return plain_text(str(value)) if isinstance(value, str | int | float) else value


def lookup(data: Any, *keys: str) -> Any:
    """Return a value from a spec that may be unvalidated, or None."""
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
Torque = Annotated[Positive, Unit("N*m")]
Ratio = Annotated[Positive, Unit("")]
Rows = tuple[tuple[float, float], ...]


class SpecModel(BaseModel):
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
            keys = [keyword(str(key)) for key in data]
            if len(keys) > 200:
                raise ValueError("too many keys for any section of a spec")
            if twice := next((key for key in keys if keys.count(key) > 1), None):
                raise ValueError(f"{twice} is given twice. Keep one")
            data = dict(zip(keys, data.values(), strict=True))
        return data if isinstance(data, BaseModel) else cls.expand(data)

    @classmethod
    def expand(cls, data: Any) -> Any:
        """Turn a short form into the full mapping."""
        return data

    def idle_keys(self) -> Iterator[tuple[str, str]]:
        """Yield the keys that were given but can have no effect beside the others, each with the reason."""
        return iter(())

    @model_validator(mode="after")
    def _nothing_idle(self) -> Self:
        idle = list(self.idle_keys())
        if idle and not CONTEXT.get().recorded:
            raise SpecError(
                Problem(Message("this would have no effect: ", why, ". Change that, or remove this"), key)
                for key, why in idle
            )
        for key, why in idle:
            remark(Message(f"{key} has no effect: ", why, "."))
        return self
