"""The `balancer` section."""

from typing import Annotated, Literal

from pydantic import Field

from camwright.spec.fields import Keyword, Length, Part


class Balancer(Part):
    loader: Annotated[Literal["inertia", "spring", "both"], Keyword] = Field(
        description="What stores the energy"
    )
    stroke: Length | None = Field(None, description="Of the loader")
