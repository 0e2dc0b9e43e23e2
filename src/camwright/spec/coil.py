"""What a closure is made of: a coil spring, and the two points between which it or a cylinder acts."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from camwright.parts import coils
from camwright.parts.tables import nearest, plain_name
from camwright.spec.coil_table import stock_in
from camwright.spec.fields import Keyword, Length, Point, SpecModel, Unit, as_text

__all__ = ["Anchors", "Coil"]

_SIZES = ("wire_diameter", "mean_diameter", "active_coils", "free_length")
WireName = Annotated[Literal["music_wire", "oil_tempered", "chrome_vanadium", "chrome_silicon"], Keyword]


class Anchors(SpecModel):
    """The two ends of a spring or cylinder. It pulls if a rise draws them apart, and otherwise it pushes."""

    fixed: Point = Field(description="On the machine's frame")
    moving: Point = Field(
        description="On an arm: along it, and across it away from the cam. On any other link: from its pivot or pin"
    )


class CoilSizes(SpecModel):
    """A spring that exists."""

    name: Annotated[str, Field(min_length=1, max_length=100), BeforeValidator(as_text)] | None = Field(
        None, description="Of a given spring, for the parts list; beside a table, the one to take"
    )
    type: Annotated[Literal["compression", "extension"], Keyword] | None = Field(
        None, description="Default: extension where a rise draws its anchors apart, and else compression"
    )
    material: WireName = Field("music_wire", description="Of the wire")
    wire_diameter: Length | None = Field(None, description="Of a given spring")
    mean_diameter: Length | None = Field(None, description="Likewise")
    active_coils: Annotated[float, Field(ge=1, le=1000), Unit("")] | None = Field(
        None, description="Likewise"
    )
    free_length: Length | None = Field(None, description="Likewise; of an extension spring, inside its loops")
    initial_tension: Annotated[float, Field(ge=0, le=1e6), Unit("N")] | None = Field(
        None, description="Of a given extension spring; default the middle of the usual range"
    )
    solid_length: Length | None = Field(
        None, description="Of a given compression spring; default from its coils"
    )
    max_load: Annotated[float, Field(gt=0, le=1e7), Unit("N")] | None = Field(
        None, description="Of a given spring, by its maker"
    )

    @property
    def is_wound(self) -> bool:
        return self.wire_diameter is not None

    @property
    def pulls(self) -> bool | None:
        """Whether it is an extension spring, or None if only its anchors can tell."""
        if self.type:
            return self.type == "extension"
        return True if self.initial_tension is not None else False if self.solid_length else None

    def unloaded(self, pulls: bool, peened: bool = False) -> coils.WoundCoil:
        wire = coils.wire_of(self.material, self.wire_diameter or 0.0, peened)
        assert wire is not None
        sizes = wire, self.mean_diameter, self.active_coils, self.free_length, self.free_length
        name, most = self.name or "", self.max_load or math.inf
        if not pulls:
            return coils.CompressionCoil(*sizes, name=name, max_load=most, stated_solid=self.solid_length)
        coil = coils.ExtensionCoil(*sizes, name=name, max_load=most)
        usual = float(sum(coil.usual_tensions) / 2)
        return replace(coil, initial_tension=usual if self.initial_tension is None else self.initial_tension)

    @model_validator(mode="after")
    def _exists(self) -> Self:
        if 0 < len(missing := [key for key in _SIZES if getattr(self, key) is None]) < len(_SIZES):
            raise ValueError(f"a given spring needs {', '.join(missing)} too. Give all four sizes, or none")
        if self.initial_tension and not self.pulls:
            raise ValueError("a compression spring has no initial_tension. Remove it")
        if self.solid_length and self.pulls:
            raise ValueError("an extension spring does not go solid. Remove solid_length")
        if self.wire_diameter and self.mean_diameter and self.free_length:
            if coils.wire_of(self.material, self.wire_diameter) is None:
                raise ValueError(
                    f"there are no data for {self.material} of this wire_diameter. Use a thinner wire, or oil_tempered"
                )
            if self.mean_diameter < 2.5 * self.wire_diameter:
                raise ValueError(
                    "no wire can be wound so tightly. Make mean_diameter 4 to 12 times the wire's"
                )
            if self.free_length <= self.unloaded(bool(self.pulls)).solid_length:
                raise ValueError("its coils do not fit into its free_length")
        return self


class Coil(CoilSizes):
    """A compression or an extension spring. Without its four sizes, one is designed, or chosen from a `table`."""

    peened: bool = Field(False, description="Whether it is shot-peened")
    seating: Annotated[Literal["flat", "one_pivoted", "pivoted", "one_free", "guided"], Keyword] | None = (
        Field(
            None,
            description="How a compression spring's ends are held; default flat, or pivoted between anchors",
        )
    )
    max_diameter: Length | None = Field(None, description="The room outside it")
    min_bore: Length | None = Field(None, description="The room needed inside it")
    max_length: Length | None = Field(None, description="The room along it, at the lowest position")
    installed_length: Length | None = Field(
        None, description="Between its seats or loops, at the lowest position"
    )
    table: tuple[CoilSizes, ...] = Field(
        (),
        max_length=5000,
        description="Your stock to choose from: a CSV or Excel file, or a list of springs",
    )

    @classmethod
    def expand(cls, data: Any) -> Any:
        if isinstance(data, dict) and isinstance(file := data.get("table"), str):
            return {**data, "table": stock_in(file, data.get("material", "music_wire"))}
        return {} if data is True else {"material": data} if isinstance(data, str) else data

    @property
    def pulls(self) -> bool | None:
        """A length that is stated beside the free one tells that it pushes, unless more is said."""
        known = super().pulls
        return False if known is None and self.is_wound and self.installed_length else known

    def stock(self, pulls: bool) -> list[coils.WoundCoil]:
        """Return the springs of the table that are of this kind, or the one that is named."""
        rows = (
            row for row in self.table if not self.name or plain_name(row.name or "") == plain_name(self.name)
        )
        return [
            (
                row
                if "material" in row.model_fields_set
                else row.model_copy(update={"material": self.material})
            ).unloaded(pulls, self.peened)
            for row in rows
            if bool(self.pulls if row.pulls is None else row.pulls) == pulls
        ]

    def wound(self, preload: float = 0.0) -> coils.WoundCoil:
        """Return the coil of these sizes. Without an installed length, it gets the one that gives the preload."""
        coil = self.unloaded(bool(self.pulls), self.peened)
        return (
            replace(coil, installed_length=self.installed_length)
            if self.installed_length
            else coil.loaded(preload)
        )

    def room(self, between_anchors: float | None) -> coils.Room:
        return coils.Room(
            self.seating or ("pivoted" if between_anchors else "flat"),
            self.max_diameter or math.inf,
            self.min_bore or 0.0,
            min(self.max_length or math.inf, between_anchors or math.inf),
            self.installed_length,
        )

    def of_compression(self) -> Iterator[tuple[str, str]]:
        """Yield the keys that are given, but that an extension spring has no use for, each with the reason."""
        if self.peened:
            yield "peened", "shot does not reach between the coils of an extension spring"
        if self.seating:
            yield "seating", "an extension spring cannot buckle"

    def idle_keys(self) -> Iterator[tuple[str, str]]:
        yield from self.of_compression() if self.pulls else ()
        for key in (
            ()
            if self.is_wound
            else ("initial_tension", "solid_length", "max_load", *["name"] * (not self.table))
        ):
            if getattr(self, key) is not None:
                yield key, "it is for a spring whose four sizes are given"

    @model_validator(mode="after")
    def _sound(self) -> Self:
        if self.table and self.is_wound:
            raise ValueError("give a spring's sizes or a table to choose from, not both")
        if lacking := next(
            (number for number, row in enumerate(self.table, 1) if not (row.name and row.is_wound)), 0
        ):
            raise ValueError(f"spring {lacking} of the table needs a name and its four sizes")
        if any(
            not coils.wire_of(self.material, row.wire_diameter or 0.0)
            for row in self.table
            if "material" not in row.model_fields_set
        ):
            raise ValueError(
                f"there are no data for {self.material} as thick as the table has. Use oil_tempered"
            )
        names = [row.name or "" for row in self.table]
        if names and self.name and plain_name(self.name) not in map(plain_name, names):
            raise ValueError(
                f"the table has no spring {self.name}. The nearest are {nearest(self.name, names)}"
            )
        if self.free_length and self.installed_length:
            if self.pulls and self.initial_tension is None:
                raise ValueError(
                    "an extension spring's force at a length depends on its initial_tension. Give that"
                )
            if self.pulls and self.installed_length <= self.free_length:
                raise ValueError("installed_length is not above free_length, so the spring would be loose")
            if not self.pulls and self.installed_length > self.free_length:
                raise ValueError(
                    "installed_length is above free_length, so the spring would be loose. "
                    "For an extension spring, give its initial_tension"
                )
        return self
