"""The `export` section: how the files for the shop are written."""

from typing import Annotated

from pydantic import Field

from camwright.spec.fields import Part, Unit


class Export(Part):
    tolerance: Annotated[float, Field(ge=1e-5, le=0.5), Unit("mm")] = Field(
        0.001, description="How far a written outline may be from the exact one"
    )
    step: Annotated[float, Field(ge=0.005, le=30), Unit("deg")] = Field(
        0.25, description="Cam angle between the rows of a table"
    )
