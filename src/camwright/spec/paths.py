"""Dotted paths into a spec, such as `follower.arm_length` or `motion.1.over`. Lists count from 1."""

import difflib
from collections.abc import Mapping
from typing import Any, TypeVar, get_args

from pydantic import BaseModel

from camwright.spec.fields import Unit, keyword

__all__ = ["number_at", "replace_values", "unit_at", "value_at"]

ModelT = TypeVar("ModelT", bound=BaseModel)
_AXES = {"x": 0, "y": 1}


def _key(node: Any, step: str, path: str) -> Any:
    """The attribute, index or dictionary key of `node` that one step of a path names."""
    if isinstance(node, BaseModel):
        names = {field.alias or name: name for name, field in type(node).model_fields.items()}
        if step in names:
            return names[step]
        near = difflib.get_close_matches(step, names, 1)
        hint = f"Did you mean {near[0]}?" if near else f"Its keys are {', '.join(names)}"
        raise ValueError(f"{path} is not in the spec: there is no {step}. {hint}")
    if isinstance(node, tuple):
        index = _AXES.get(step, int(step) - 1 if step.isdecimal() else -1)
        if 0 <= index < len(node):
            return index
        raise ValueError(f"{path} is not in the spec: {step} is not a number from 1 to {len(node)}")
    if isinstance(node, dict) and step in node:
        return step
    raise ValueError(f"{path} is not in the spec: nothing there holds {step}")


def _child(node: Any, key: Any) -> Any:
    return getattr(node, key) if isinstance(node, BaseModel) else node[key]


def _steps(path: str) -> list[str]:
    steps = [keyword(step) for step in path.split(".")]
    return ["load", "constant"] if steps == ["load"] else steps


def value_at(root: BaseModel, path: str) -> Any:
    node: Any = root
    for step in _steps(path):
        node = _child(node, _key(node, step, path))
    return node


def number_at(root: BaseModel, path: str) -> float:
    value = value_at(root, path)
    if not isinstance(value, float):
        cause = "has no value. Give it one in the spec" if value is None else "is not a quantity"
        raise ValueError(f"{path} {cause}")
    return value


def _find_unit(annotation: Any) -> Unit | None:
    if isinstance(annotation, Unit):
        return annotation
    return next(filter(None, map(_find_unit, get_args(annotation))), None)


def unit_at(root: BaseModel, path: str) -> Unit:
    """The unit of the quantity at a path."""
    node: Any = root
    unit = None
    for step in _steps(path):
        key = _key(node, step, path)
        if isinstance(node, BaseModel):
            field = type(node).model_fields[key]
            unit = next(filter(None, map(_find_unit, (*field.metadata, field.annotation))), None)
        node = _child(node, key)
    return unit or Unit("")


def _replace(node: Any, steps: list[str], value: Any, path: str) -> Any:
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
