"""The `limits` section. Its keys are made from the list of measures."""

from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import BeforeValidator, Field, create_model, field_validator, model_validator

from camwright.measures import MEASURES
from camwright.measures.measure import Limit
from camwright.spec.fields import SpecModel, Unit, keyword
from camwright.spec.relations import parse_relation

__all__ = ["Limits"]


class _Limits(SpecModel):
    relations: tuple[Annotated[str, Field(max_length=300)], ...] = Field(
        (), max_length=50, description="Such as follower.arm_length + follower.roller_radius <= 400"
    )

    if TYPE_CHECKING:

        def __getattr__(self, key: str) -> Any: ...

    @field_validator("relations", mode="before")
    @classmethod
    def _listed(cls, value: Any) -> Any:
        return [value] if isinstance(value, str) else value

    @model_validator(mode="after")
    def _sound(self) -> Self:
        if self.min_radius and self.max_radius and self.min_radius > self.max_radius:
            raise ValueError("min_radius is above max_radius. Swap them")
        for text in self.relations:
            parse_relation(text)
        return self


def _per_joint(value: Any) -> Any:
    return (
        {keyword(key): limit for key, limit in value.items()} if isinstance(value, dict) else {"any": value}
    )


def _key(limit: Limit) -> Any:
    within = (
        Field(ge=limit.least, le=limit.most)
        if limit.least is not None
        else Field(gt=0, lt=limit.most)
        if limit.most
        else Field(gt=0, le=1e15)
    )
    value: Any = Annotated[float, within, Unit(limit.unit, limit.turning)]
    if limit.by_joint:
        value = Annotated[dict[str, value], BeforeValidator(_per_joint)]
    return value | None, Field(None, description=limit.description)


if TYPE_CHECKING:
    Limits = _Limits
else:
    Limits = create_model(
        "Limits",
        __base__=_Limits,
        __module__=__name__,
        __doc__="Each limit is both a constraint of the optimiser and a check.",
        **{measure.limit_key: _key(measure.limit) for measure in MEASURES.values() if measure.limit},
    )
