"""The building blocks of the result model."""

import math
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, ConfigDict, Field, InstanceOf, PlainSerializer, SerializationInfo

from camwright.messages import METRIC, Units

__all__ = ["CONFIG", "Measured", "Omitted", "ResultModel", "Text", "finite"]

T = TypeVar("T")

# Keys that are not known are ignored, since a summary of another release may have more.
CONFIG = ConfigDict(defer_build=True, validate_by_name=True)


def _rendered(text: str, info: SerializationInfo) -> str:
    return (info.context or METRIC).text(text)


# A sentence keeps its quantities until it is written.
Text = Annotated[InstanceOf[str], PlainSerializer(_rendered)]
# The JSON has no such key where the value is None.
Omitted = Annotated[T | None, Field(exclude_if=lambda value: value is None)]


def finite(value: float) -> float | None:
    """JSON has no infinity, so None stands for a value that is unbounded."""
    return float(value) if math.isfinite(value) else None


class ResultModel(BaseModel):
    model_config = ConfigDict(**CONFIG, frozen=True)

    def as_dict(self, units: Units = METRIC) -> dict[str, Any]:
        """Returns the JSON document, with its sentences in these units. A key that was never given stays out."""
        return self.model_dump(mode="json", exclude_unset=True, context=units)


class Measured(ResultModel):
    """Beside its fields, it has a figure under the key of each measure that applies. None is undefined or unbounded."""

    model_config = ConfigDict(extra="allow")

    @property
    def values(self) -> dict[str, float | None]:
        return self.model_extra or {}
