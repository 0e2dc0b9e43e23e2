"""A track roller as it is bought: from the catalogue, from a table of the user's own, or written out."""

import re
from collections.abc import Mapping
from functools import partial
from typing import Annotated, Any

from pydantic import AfterValidator, Field

from camwright.errors import SpecError
from camwright.inputs.lists import read_list
from camwright.inputs.text import remark
from camwright.parts.rollers import catalogue, series_of, trade_equal
from camwright.parts.tables import nearest, plain_name
from camwright.spec.fields import Length, Mass, SpecModel, Speed, Unit, files, keyword, plain_text
from camwright.spec.tables import column_key

__all__ = ["Roller", "listed_rollers", "rollers_between"]

Force = Annotated[float, Field(ge=1, le=1e9), Unit("N")]
Text = Annotated[str, AfterValidator(plain_text)]
Rollers = Mapping[str, Mapping[str, str]]
# Catalogues call the outer diameter D and the stud's d.
_SYMBOLS = {"D": "diameter", "d": "stud", "C": "dynamic_rating"}
_HEADERS = {
    "size": "name", "designation": "name", "outer_diameter": "diameter", "crown": "crown_radius",
    "c0": "static_rating", "f": "max_load", "f0": "max_static_load",
    "part_no": "name", "part_number": "name", "outer_dia": "diameter", "outside_diameter": "diameter", "od": "diameter",
    "width_b": "width", "weight": "mass", "dyn_load_c": "dynamic_rating", "dynamic_load_rating": "dynamic_rating",
    "static_load_rating": "static_rating",
    "speed": "max_speed", "rpm": "max_speed", "max_speed_rpm": "max_speed", "speed_rpm": "max_speed",
}  # fmt: skip
# A unit of the right kind for each key, by which a title's unit finds its columns.
_UNITS = {
    "name": None, "diameter": "mm", "width": "mm", "crown_radius": "mm", "stud": "mm", "dynamic_rating": "N",
    "static_rating": "N", "max_load": "N", "max_static_load": "N", "min_load": "N", "max_speed": "rpm", "mass": "kg",
    "source": None,
}  # fmt: skip


class Roller(SpecModel):
    """Whatever is given beside a known name replaces the catalogue's value."""

    name: Text = Field(
        min_length=1, max_length=100, description="Such as KR 35, NUKR 47, S 32, CS 32 or CF-1 1/4-S"
    )
    diameter: Length = Field(description="Of the outer ring")
    width: Length = Field(description="Of the outer ring")
    crown_radius: Length | None = Field(None, description="Absent for a cylinder")
    stud: Length | None = Field(None, description="Its diameter, for the parts list")
    dynamic_rating: Force | None = Field(None, description="C, for the L10 life")
    static_rating: Force | None = Field(None, description="C₀, which no load may exceed")
    max_load: Force | None = Field(None, description="The most that the ring and stud may carry running")
    max_static_load: Force | None = Field(None, description="And at all")
    min_load: Annotated[float, Field(ge=0, le=1e9), Unit("N")] | None = Field(
        None, description="Under this load it may skid; 0 accepts that"
    )
    max_speed: Speed | None = Field(None, description="Of the roller on its stud")
    mass: Mass = Field(0.0, description="It is added to the follower's")
    source: Text = Field("", max_length=300, description="Of these data, for the parts list")

    @classmethod
    def expand(cls, data: Any) -> Any:
        if isinstance(data, float):
            raise ValueError(
                "name one of the catalogue, such as KR 35 or CS 40, or give roller_radius instead"
            )
        data = {"name": data} if isinstance(data, str | int) else data
        if not isinstance(data, dict) or not isinstance(data.get("name"), str | int):
            return data
        given = {key: value for key, value in data.items() if key != "table"} | {"name": str(data["name"])}
        if "table" not in data and {"diameter", "width", "source"} <= given.keys():
            return given  # written out, as in a record, so that no later catalogue can change it
        known = _table(data["table"]) if "table" in data else catalogue()
        row = known.get(plain_name(given["name"]))
        equal = None if row or "table" in data or "diameter" in given else trade_equal(given["name"])
        if equal and (row := known.get(plain_name(equal))):
            row = {
                **row,
                "name": given["name"],
                "source": f"{row['source']}'s {equal}, which has the same size",
            }
        if row is not None:
            changed = [key for key in given if key not in ("name", "source")]
            source = row["source"] + f"; {', '.join(changed)} from the spec" * bool(changed)
            return {**row, "source": source, **given, "name": row["name"]}
        if "diameter" in given and "table" not in data:
            return {"source": "the spec", **given}
        raise ValueError(_unknown(given["name"], known, equal))

    @property
    def static_limit(self) -> float | None:
        return min(filter(None, (self.static_rating, self.max_static_load)), default=None)


def _size(name: str) -> float:
    found = re.search(r"\d+(\.\d+)?$", name.strip())
    return float(found[0]) if found else 0.0


def _unknown(name: str, known: Rollers, equal: str | None) -> str:
    """`equal` is the name that a roller of this size would have in the catalogue."""
    if plain_name(name) in map(series_of, known):
        return (
            f"{name} is a series. Name one size, and let the optimiser choose with optimize.rollers: {name}"
        )
    sizes: dict[str, list[str]] = {}
    for row in known.values():
        sizes.setdefault(series_of(row["name"]), []).append(row["name"])
    if len(alike := sizes.get(series_of(name), [])) > 1 and (size := _size(equal or name)):
        near = ", ".join(sorted(alike, key=lambda each: abs(_size(each) - size))[:3])
    else:
        near = nearest(name, (row["name"] for row in known.values()))
    inch = " The size of an S or a CS is its diameter in 32nds of an inch." * (
        known is catalogue() and "KR" not in near
    )
    return (
        f"unknown roller {name!r:.60}. The nearest are {near}.{inch} "
        "For another, write {name: ..., table: rollers.csv}, or give its diameter, width and ratings"
    )


def _table(file: Any) -> Rollers:
    """Read a file with a row for each roller, under headers that are a roller's keys."""
    if not isinstance(file, str):
        raise ValueError("table is the name of a CSV or Excel file")
    listing = read_list(
        files().read(file),
        file,
        partial(column_key, _SYMBOLS, _HEADERS),
        _UNITS,
        {"name", "diameter", "width"},
    )
    more = ", ".join(list(_UNITS)[3:])
    if listing.unused:
        remark(
            f"{file}: {', '.join(listing.unused)} is not used. "
            f"Besides name, diameter and width, a roller's columns are {more}."
        )
    found: dict[str, dict[str, str]] = {}
    for line, entry in listing.entries.items():
        if (name := plain_name(entry.get("name", ""))) in ("", *found):
            raise SpecError("each roller needs a name of its own", file=file, line=line)
        found[name] = {"source": file, **entry}
    if not found:
        raise ValueError(f"{file} has no roller under its header")
    return found


def listed_rollers(value: Any) -> Any:
    """Expand the names of series and sizes, or {table: file} with optional `choices`, into a list of rollers."""
    table = {}
    if isinstance(value, Mapping):
        value = {keyword(key): each for key, each in value.items()}
        if not value.keys() <= {"table", "choices", "series"} or {"choices", "series"} <= value.keys():
            raise ValueError("write a series such as KR, a list of rollers, or {table: rollers.csv}")
        table = {"table": value["table"]} if "table" in value else {}
        value = value.get("choices", value.get("series"))
    known = _table(table["table"]) if table else catalogue()
    if value is None and table:
        return list(known.values())
    rollers: list[Any] = []
    for each in value if isinstance(value, list | tuple) else [value]:
        if not isinstance(each, str | int):
            rollers.append(each)
            continue
        series = [row for name, row in known.items() if plain_name(str(each)) == series_of(name)]
        rollers += series or [{"name": each, **table}]
    return rollers


def rollers_between(first: Any, last: Any) -> list[Any]:
    """List the sizes of one series from one to another."""
    names, ends = list(catalogue()), [plain_name(str(each)) for each in (first, last)]
    if not set(ends) <= set(names) or series_of(ends[0]) != series_of(ends[1]):
        return [first, last]
    low, high = sorted(map(names.index, ends))
    return [catalogue()[name] for name in names[low : high + 1]]
