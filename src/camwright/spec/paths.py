"""Dotted paths into a spec, such as `follower.arm_length` or `motion.1.over`. Lists count from 1."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cache, lru_cache
from typing import Any, TypeVar, get_args

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from camwright.errors import hint
from camwright.inches import inch_unit
from camwright.spec.fields import Unit, keyword

__all__ = [
    "checked_at",
    "field_names",
    "list_index",
    "marks_of",
    "number_at",
    "plain_path",
    "replace_values",
    "spelt",
    "stated_at",
    "unit_at",
    "unit_name_at",
    "value_at",
]

ModelT = TypeVar("ModelT", bound=BaseModel)
_AXES = {"x": 0, "y": 1}
# A user may look for these in one cam's spec.
_OF_THE_SHAFT = {
    "cams": "A cam's paths start at its own keys, as in cam.base_radius, and cannot reach another cam",
    "phase": "To have a cam's phase on a shaft chosen, give it a phase_range",
}


@cache
def field_names(section: type[BaseModel]) -> dict[str, str]:
    """A section's attribute names by their keys in a spec."""
    return {field.alias or name: name for name, field in section.model_fields.items()}


def list_index(step: str) -> int:
    """Paths count a list's items from 1, and call a point's two x and y. Any other step gives −1."""
    return _AXES.get(step, int(step) - 1 if step.isdecimal() else -1)


def plain_path(path: str) -> str:
    """Return one spelling for all the paths that name the same value."""
    *steps, last = keyword(path).split(".")
    return ".".join((*steps, str(_AXES[last] + 1) if last in _AXES else last))


def _key(node: Any, step: str, path: str) -> Any:
    """The attribute, index or dictionary key of `node` that one step of a path names."""
    if isinstance(node, BaseModel):
        names = field_names(type(node))
        if step in names:
            return names[step]
        advice = _OF_THE_SHAFT.get(step) if "motion" in names else None
        raise ValueError(
            f"{path} is not in the spec: there is no {step}. {advice or hint(step, names, 'Its keys are')}"
        )
    if isinstance(node, tuple):
        index = list_index(step)
        if 0 <= index < len(node):
            return index
        raise ValueError(f"{path} is not in the spec: {step} is not a number from 1 to {len(node)}")
    if isinstance(node, dict):
        names = {keyword(name): name for name in node}
        if step in names:
            return names[step]
        raise ValueError(f"{path} is not in the spec: there is no {step}. {hint(step, node, 'It has')}")
    raise ValueError(f"{path} is not in the spec: nothing there holds {step}")


def _child(node: Any, key: Any) -> Any:
    return getattr(node, key) if isinstance(node, BaseModel) else node[key]


@lru_cache(maxsize=1024)
def _steps(path: str) -> tuple[str, ...]:
    steps = tuple(keyword(step) for step in path.split("."))
    if steps[0] == "cams" and steps[2:3] not in ((), ("phase",), ("phase_range",), ("spec",)):
        steps = (*steps[:2], "spec", *steps[2:])  # a named cam's keys are written beside its phase
    return (*steps, "constant") if steps[-1] == "load" else steps


def value_at(root: BaseModel, path: str) -> Any:
    node: Any = root
    for step in _steps(path):
        node = _child(node, _key(node, step, path))
    return node


def spelt(root: BaseModel | None, path: str) -> str:
    """Spell a path in lower case, but the user's own names in it as the spec has them."""
    node: Any = root
    steps = path.strip().lower().split(".")
    with suppress(ValueError):
        for index, step in enumerate(steps):
            key = _key(node, keyword(step), path)
            steps[index], node = key if isinstance(node, dict) else step, _child(node, key)
    return ".".join(steps)


def number_at(root: BaseModel, path: str) -> float:
    value = value_at(root, path)
    if not isinstance(value, float):
        cause = "has no value. Give it one in the spec" if value is None else "is not a quantity"
        raise ValueError(f"{path} {cause}")
    return value


def _marks(annotation: Any) -> Iterator[Any]:
    """Everything that annotates a type: its unit and its range."""
    yield annotation
    for inner in (*get_args(annotation), *getattr(annotation, "metadata", ())):
        yield from _marks(inner)


def marks_of(field: FieldInfo) -> list[Any]:
    return [*field.metadata, *_marks(field.annotation)]


def _marks_at(root: BaseModel, path: str) -> list[Any]:
    node: Any = root
    marks: list[Any] = []
    for step in _steps(path):
        key = _key(node, step, path)
        if isinstance(node, BaseModel):
            marks = marks_of(type(node).model_fields[key])
        node = _child(node, key)
    return marks


def unit_at(root: BaseModel, path: str) -> Unit:
    """The unit of the quantity at a path."""
    return next((mark for mark in _marks_at(root, path) if isinstance(mark, Unit)), Unit(""))


def _turns(spec: Any, steps: tuple[str, ...], unit: Unit) -> bool:
    """Whether the quantity at a path belongs to a member that turns."""
    if steps[0] == "balancer":
        return bool(spec.balancer.follower.turns)
    if steps[:2] == ("shaft", "interlocks"):
        lock = value_at(spec, ".".join(steps[:3]))
        member = lock.while_ if steps[3] == "between" else lock.keep
        return any(cam.spec.travel.turns for cam in spec.written_cams() if cam.spec.name == member)
    return bool((spec.spring_travel if unit.of == "spring" else spec.travel).turns)


def unit_name_at(spec: Any, path: str) -> str:
    """The metric unit that the number at a path is held in, as messages spell it."""
    steps = _steps(path)
    if "spec" in steps[:4]:
        inner = steps.index("spec") + 1
        return unit_name_at(value_at(spec, ".".join(steps[:inner])), ".".join(steps[inner:]))
    unit = unit_at(spec, path)
    name = unit.turning if unit.turning and _turns(spec, steps, unit) else unit.sliding
    return name.replace("**1", "").replace("**2", "²").replace("**3", "³").replace("*", "·")


def stated_at(spec: Any, path: str) -> float:
    """The number at a path, as a bare number of that spec."""
    number = number_at(spec, path)
    return number / inch_unit(unit_name_at(spec, path))[1] if spec.units == "inch" else number


def checked_at(root: BaseModel, path: str, value: object) -> float:
    """A value for a path, converted to its unit and brought just inside its range if it is at the edge."""
    number = unit_at(root, path).convert(value)
    marks = _marks_at(root, path)
    low = max((getattr(m, name) for m in marks for name in ("ge", "gt") if hasattr(m, name)), default=-1e15)
    high = min((getattr(m, name) for m in marks for name in ("le", "lt") if hasattr(m, name)), default=1e15)
    if not low - 0.01 <= number <= high:
        size = unit_at(root, path).bare[1]
        raise ValueError(
            f"{number / size:g} is outside what {path} can be: {low / size:g} to {high / size:g}"
        )
    return float(max(number, low))


def _replace(node: Any, steps: tuple[str, ...], value: Any, path: str) -> Any:
    if not steps:
        return value
    key = _key(node, steps[0], path)
    child = _replace(_child(node, key), steps[1:], value, path)
    if isinstance(node, BaseModel):
        return node.model_copy(update={key: child})
    return (*node[:key], child, *node[key + 1 :]) if isinstance(node, tuple) else {**node, key: child}


def replace_values(root: ModelT, values: Mapping[str, Any]) -> ModelT:
    """A copy with other values at some paths. Nothing is validated, so it is quick."""
    for path, value in values.items():
        root = _replace(root, _steps(path), value, path)
    return root
