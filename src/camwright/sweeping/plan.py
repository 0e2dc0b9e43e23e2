"""The points of a sweep: every combination of some values at some spec paths."""

import copy
import json
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from camwright.errors import SpecError, hint
from camwright.inputs.quantities import parse_number, split_quantity
from camwright.record.identity import sha256, spec_hash
from camwright.spec import AnySpec, Machine, parse_spec, spec_data
from camwright.spec.fields import keyword
from camwright.spec.overrides import put
from camwright.spec.paths import plain_path
from camwright.sweeping.columns import column_labels

__all__ = ["MAX_POINTS", "Plan", "values_of"]

# The keys of these sections are the user's names.
_NAMED = {"cams": "cam", "points": "point", "links": "link", "slots": "slot"}
MAX_POINTS = 100_000
_FORM = "Write a list such as 10,12,16, or a range such as 40:60:5 (first:last:count)"
# A search would choose these values anew, because of a key beside them.
_FREEING = re.compile(r"(shaft\.cams\.\d+\.)phase|speed")
_PART_NAME = re.compile(r"\b(material|roller)\.name$")


def values_of(text: str) -> list[Any]:
    """The values of `10,12,16`, `10,5;12,5`, `cycloidal,poly345` or `1 in:2 in:5`."""
    if ":" not in text:
        items = [item.strip() for item in text.split(";" if ";" in text else ",")]
        if not all(items):
            raise SpecError(f"{text!r} has an empty value. {_FORM}")
        return items
    *ends, count = text.split(":")
    parts = [part for end in ends if (part := split_quantity(end))]
    units = {unit for _, unit in parts if unit}
    if len(ends) != 2 or len(parts) != 2 or len(units) > 1 or not re.fullmatch(r"\s*\d{1,9}\s*", count):
        raise SpecError(f"cannot read the range {text!r}. {_FORM}")
    if not 2 <= int(count) <= MAX_POINTS:
        raise SpecError(f"a range has 2 to {MAX_POINTS:,} values, not {int(count):,}. {_FORM}")
    try:
        first, last = (parse_number(digits) for digits, _ in parts)
    except ValueError as error:
        raise SpecError(str(error)) from None
    if not math.isfinite(last - first):
        raise SpecError(f"the range {text!r} has no finite ends")
    return [f"{value:.12g} {''.join(units)}".strip() for value in np.linspace(first, last, int(count))]


def _as_written(data: dict[str, Any], path: str) -> str:
    """Paths are read in lower case and with underscores, but the user's own names stay as they are in the data."""
    steps, node = path.split("."), data
    for index, step in enumerate(steps):
        if index and steps[index - 1] in _NAMED and isinstance(node, dict) and node:
            names = {keyword(name): name for name in node}
            if keyword(step) not in names:
                raise SpecError(f"there is no such {_NAMED[steps[index - 1]]}. {hint(step, node)}", path)
            steps[index] = names[keyword(step)]
        node = node.get(steps[index], {}) if isinstance(node, dict) else {}
    return ".".join(steps)


def _axis(data: dict[str, Any], name: str) -> str:
    """An axis has the names of a linkage's parts as the user has them, and all else in lower case."""
    paths = map(keyword, name.split("+"))
    return "+".join(_as_written(data, path) if "linkage." in path else path for path in paths)


def _cams(data: dict[str, Any]) -> Iterator[tuple[str, dict[str, Any]]]:
    """Yields the data of each cam, with the start of its paths."""
    if "cams" not in data:
        yield "", data
    yield from ((f"cams.{name}.", cam) for name, cam in data.get("cams", {}).items())
    others = enumerate(data.get("shaft", {}).get("cams", ()), 1)
    yield from ((f"shaft.cams.{number}.spec.", cam["spec"]) for number, cam in others)


def _hold(cam: dict[str, Any], paths: list[str]) -> None:
    """Takes out of a cam's data whatever would change the values at these paths."""
    for size, other in (("base_radius", "max_radius"), ("max_radius", "base_radius")):
        if f"cam.{size}" in paths and f"cam.{other}" not in paths:
            cam["cam"].pop(other, None)
            paths = [*paths, f"cam.{other}"]
    if "phase" in paths:
        cam.pop("phase_range", None)
    for number, segment in enumerate(cam["motion"], 1):
        if {f"motion.{number}.over", f"motion.{number}.dwell"} & set(paths):
            segment.pop("range", None)
    if goal := cam.get("optimize"):
        held = set(map(plain_path, paths))
        if "follower.roller" in held:
            goal.pop("rollers", None)
        goal["vary"] = {
            path: each for path, each in goal.get("vary", {}).items() if plain_path(path) not in held
        }
        if not (
            goal["vary"] or "laws" in goal or "rollers" in goal or any("range" in s for s in cam["motion"])
        ):
            del cam["optimize"]
    if any(f"motion.{number}.over" in paths for number in cam.get("minimize_phase", {}).get("segments", ())):
        del cam["minimize_phase"]


@dataclass(frozen=True)
class Plan:
    """`axes` are by spec path. Paths that are joined by + take the same value."""

    data: dict[str, Any]
    axes: dict[str, tuple[Any, ...]]
    key: str

    @classmethod
    def of(cls, spec: AnySpec, vary: Mapping[str, str | Sequence[Any]]) -> "Plan":
        data = spec_data(spec)
        axes = {
            _axis(data, name): tuple(
                values_of(given) if isinstance(given, str) else np.array(given, dtype=object).tolist()
            )
            for name, given in vary.items()
        }
        size = math.prod(map(len, axes.values()))
        if not axes or not 0 < size <= MAX_POINTS:
            raise SpecError(f"a sweep has 1 to {MAX_POINTS:,} points, not {size * bool(axes):,}")
        key = sha256(json.dumps([spec_hash(spec), axes], default=float).encode())
        plan = cls(data, axes, key)
        if len(set(plan.paths)) < len(plan.paths):
            raise SpecError("a path is varied twice. Keep one")
        for path in filter(_PART_NAME.search, plan.paths):
            raise SpecError(
                f"a name alone would keep the old part's data. Vary {path.removesuffix('.name')}", path
            )
        plan._require_a_valid_point()
        return plan

    def __len__(self) -> int:
        return math.prod(map(len, self.axes.values()))

    @property
    def machine(self) -> Machine:
        return Machine.of(parse_spec(self.data))

    @property
    def paths(self) -> list[str]:
        return [path for name in self.axes for path in name.split("+")]

    def values(self, index: int) -> dict[str, Any]:
        """The last axis changes fastest."""
        places = np.unravel_index(index, [len(values) for values in self.axes.values()])
        return {name: values[place] for (name, values), place in zip(self.axes.items(), places, strict=True)}

    def spec(self, index: int) -> AnySpec:
        """A swept value is held: the optimiser and the phase minimisation leave it alone."""
        data = copy.deepcopy(self.data)
        paths = {path: _as_written(data, path) for path in self.paths}
        for key, cam in _cams(data):
            _hold(
                cam, [path.removeprefix(key) for path in paths.values() if path.startswith((key, "linkage."))]
            )
        for path in paths.values():
            if freeing := _FREEING.fullmatch(path):
                put(data, f"{freeing[1]}phase_range" if freeing[1] else "shaft.maximize", None)
        for name, value in self.values(index).items():
            for path in name.split("+"):
                put(data, paths[path], value)
        return parse_spec(data)

    def goals(self, minimize: Sequence[str], maximize: Sequence[str]) -> dict[str, int]:
        """Returns the sign of each column to trade off: +1 if less is better, and else −1."""
        varied = (
            key + path for key, cam in _cams(self.data) for path in cam.get("optimize", {}).get("vary", ())
        )
        known = [*column_labels(self.machine), *self.axes, *varied]
        for column in (*minimize, *maximize):
            if column not in known:
                raise SpecError(f"the sweep's table has no column {column}. {hint(column, known)}")
            if column in minimize and column in maximize:
                raise SpecError(f"{column} cannot be both minimised and maximised. Keep one")
        return {**dict.fromkeys(minimize, 1), **dict.fromkeys(maximize, -1)}

    def _require_a_valid_point(self) -> None:
        """Some points may be invalid, but if all seem to be, the mistake is in the request."""
        for index in np.random.default_rng(0).permutation(len(self))[:200].tolist():
            with suppress(SpecError):
                self.spec(index)
                return
        self.spec(0)
