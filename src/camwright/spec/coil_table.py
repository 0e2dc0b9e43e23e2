"""A user's table of springs in stock, with the columns that makers' catalogues have."""

import re
from collections.abc import Sequence
from functools import partial
from typing import Any

from camwright.errors import SpecError
from camwright.inputs.lists import read_list
from camwright.inputs.text import remark
from camwright.messages import Aside, Message, message_of
from camwright.parts.coils import HOOK_COILS, CompressionCoil, wire_of
from camwright.parts.tables import plain_name
from camwright.spec.fields import Metric, Unit, files, keyword
from camwright.spec.tables import column_key

__all__ = ["stock_in"]

# A unit of the right kind for each key, or None for a text.
_UNITS = {
    "name": None, "type": None, "material": None, "wire_diameter": "mm", "mean_diameter": "mm", "outer_diameter": "mm",
    "inner_diameter": "mm", "free_length": "mm", "rate": "N/mm", "active_coils": "1", "total_coils": "1",
    "initial_tension": "N", "solid_length": "mm", "max_load": "N",
}  # fmt: skip
_OTHER_NAMES = {
    "name": "part part_no part_number stock_no stock_number article article_no order_no designation size",
    "wire_diameter": "wire wire_dia wire_size",
    "mean_diameter": "dm mean_dia coil_diameter mean_coil_diameter",
    "outer_diameter": "de da od o_d outer_dia outside_diameter outside_dia",
    "inner_diameter": "di id i_d inner_dia inside_diameter inside_dia",
    "free_length": "l0 lo length unloaded_length length_inside_hooks length_inside_loops length_inside_ends",
    "rate": "r k c stiffness spring_rate spring_constant",
    "active_coils": "n na coils active_turns",
    "total_coils": "nt total_turns",
    "initial_tension": "f0 fi init_tens init_tension initial_tens initial_force",
    "solid_length": "lc solid_height",
    "max_load": "fn max_force maximum_load sugg_max_load suggested_max_load",
}
_SYMBOLS = {"d": "wire_diameter", "D": "mean_diameter"}
_HEADERS = {other: key for key, others in _OTHER_NAMES.items() for other in others.split()}
_WIRES = {
    "mw": "music_wire",
    "music": "music_wire",
    "ot": "oil_tempered",
    "crsi": "chrome_silicon",
    "crv": "chrome_vanadium",
}
_FORCE = re.compile(r"load|force|tens|\b(lbs?|lbf|k?N)\b(?! */)", re.IGNORECASE)
# A stated rate and that of the stated coils may differ by this factor.
_AGREE = 1.25


def _spring(entry: dict[str, str], material: str) -> dict[str, Any] | None:
    """Turn a row into the keys of a given spring. Return None if there are no data for its wire."""
    sizes = {
        key: Unit(unit.strip("1")).convert(entry[key])
        for key, unit in _UNITS.items()
        if unit and key in entry
    }
    if any(size <= 0 for key, size in sizes.items() if key != "initial_tension"):
        raise ValueError("a spring's sizes must be above zero")
    thick = sizes.get("wire_diameter", 0.0)
    offsets = {"mean_diameter": 0.0, "outer_diameter": -thick, "inner_diameter": thick}
    means = [sizes.pop(key) + offset for key, offset in offsets.items() if key in sizes]
    if not (
        thick and means and "free_length" in sizes and sizes.keys() & {"rate", "active_coils", "total_coils"}
    ):
        raise ValueError(
            "a spring needs wire_diameter, a diameter of its coils, free_length, and its rate or its coils"
        )
    if min(means) <= 0 or max(means) > 1.02 * min(means):
        raise ValueError("its diameters do not agree with its wire_diameter")
    material = keyword(entry.get("material", material))
    if (wire := wire_of(material := _WIRES.get(material, material), thick)) is None:
        return None
    kind = keyword(entry.get("type", "")).removesuffix("_spring")
    kind = "extension" if kind == "tension" else kind
    pulls = kind == "extension" or (not kind and bool(sizes.get("initial_tension")))
    counts = [CompressionCoil(wire, means[0], 1.0).rate / sizes.pop("rate")] if "rate" in sizes else []
    counts += [sizes.pop("active_coils")] if "active_coils" in sizes else []
    counts += [sizes.pop("total_coils") + (HOOK_COILS if pulls else -2)] if "total_coils" in sizes else []
    if max(counts) > _AGREE * min(counts):
        raise ValueError("its rate and its coils do not agree with each other. Check them and their units")
    if counts[0] * thick >= sizes["free_length"]:
        raise ValueError(
            f"it would have {counts[0]:.0f} coils, which do not fit into its free_length. Check its rate"
        )
    if pulls and "initial_tension" not in sizes:
        raise ValueError("an extension spring needs its initial_tension, in a column of that name")
    sizes |= {"mean_diameter": round(means[0], 9), "active_coils": round(counts[0], 6)}
    if not (pulls or sizes.get("initial_tension")):
        sizes.pop("initial_tension", None)
    if pulls:
        sizes.pop("solid_length", None)
    words = {"name": entry["name"], "material": material, **({"type": kind} if kind else {})}
    return words | {key: Metric(size) for key, size in sizes.items()}


def _forces(headers: Sequence[str], wanted: bool) -> str:
    return ", ".join(each for each in headers if bool(_FORCE.search(each)) == wanted)


def stock_in(file: str, material: Any) -> list[dict[str, Any]]:
    """Read a file with a row for each spring. One that names no wire is of this `material`."""
    listing = read_list(
        files().read(file),
        file,
        partial(column_key, _SYMBOLS, _HEADERS),
        _UNITS,
        {"name", "wire_diameter", "free_length"},
    )
    # A force that is left unread may be the spring's limit.
    for unused, kind in ((_forces(listing.unused, True), Message), (_forces(listing.unused, False), Aside)):
        if unused:
            remark(
                kind(
                    f"{file}: these columns are not used: {unused}. A spring's columns are {', '.join(_UNITS)}."
                )
            )
    found: dict[str, dict[str, Any] | None] = {}
    for line, entry in listing.entries.items():
        try:
            if (name := plain_name(entry.get("name", ""))) in ("", *found):
                raise ValueError("each spring needs a name of its own")
            found[name] = _spring(entry, str(material))
        except ValueError as error:
            raise SpecError(message_of(error), file=file, line=line) from None
    if not (springs := list(filter(None, found.values()))):
        wires = ", ".join(dict.fromkeys(_WIRES.values()))
        raise ValueError(
            f"{file} has no spring of a wire for which there are data. Its material must be one of {wires}"
        )
    if left := len(found) - len(springs):
        remark(
            Aside(f"{file}: there are no data for the wire of {left} of its springs, so those were left out.")
        )
    return springs
