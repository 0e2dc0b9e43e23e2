"""Values put into a spec's plain data by their paths, before it is validated."""

from typing import Any, get_origin

from pydantic import BaseModel

from camwright.errors import SpecError, hint
from camwright.spec.fields import keyword
from camwright.spec.forms import form_of
from camwright.spec.model import ShaftCam, Spec
from camwright.spec.paths import field_names, list_index, marks_of

__all__ = ["marks_in", "put"]

# The key that a section's short form stands for.
_SHORT = {
    "law": "name", "load": "constant", "material": "name", "roller": "name", "closure": "type", "coil": "material",
    "lubricant": "viscosity", "laws": "family", "drive": "motor", "motor": "power", "moves": "link",
}  # fmt: skip


def marks_in(data: Any, path: str) -> list[Any]:
    """Return all that annotates the value at a path, such as its type and its unit, whether the data have it or not."""
    marks, steps, named = list[Any]([form_of(data)]), path.split("."), False
    for step in map(keyword, (*steps, *[_SHORT.get(keyword(steps[-1]))] * (keyword(steps[-1]) in _SHORT))):
        if named or (list_index(step) >= 0 and any(get_origin(each) is tuple for each in marks)):
            named = False
            continue
        sections = [each for each in marks if isinstance(each, type) and issubclass(each, BaseModel)]
        sections += [Spec] * (ShaftCam in sections)
        fields = [each.model_fields[names[step]] for each in sections if step in (names := field_names(each))]
        if not fields and (sections or step in map(keyword, steps)):
            known = dict.fromkeys(name for each in sections for name in field_names(each))
            raise SpecError(
                f"a spec has no {step} there. {hint(step, known) if known else 'Shorten the path'}", path
            )
        marks = [mark for each in fields for mark in marks_of(each)] or marks
        named = any(get_origin(each) is dict for each in marks)
    return marks


def _section(key: Any, value: Any) -> Any:
    """Return a section in full, so that one of its keys can be set."""
    if isinstance(value, dict | list):
        return value.copy()  # which an alias may share with another
    if value is None or isinstance(value, bool):
        return {}
    return {"usual": True} if keyword(key) == "duty" else {_SHORT.get(keyword(key), "spec"): value}


def put(data: dict[str, Any], path: str, value: Any) -> None:
    """Set the value at a path, in whatever spelling the data have its keys. None takes the key away."""
    node: Any = data
    *steps, _ = parts = path.split(".")
    for depth, step in enumerate(parts):
        key: Any = step
        if not isinstance(node, list):
            key = next((each for each in node if keyword(str(each)) == keyword(step)), step)
            if value is None and (node.get(key) is None or node[key] is False) and depth < len(steps):
                return  # There is nothing to take away, and an empty section would ask for its defaults.
            node.setdefault(key, None)
        elif not 0 <= (key := list_index(step.lower())) < len(node):
            raise SpecError(f"{step} is not a number from 1 to {len(node)}", path)
        if depth < len(steps):
            node[key] = node = _section(key, node[key])
        elif value is None and isinstance(node, dict):
            del node[key]
        else:
            node[key] = value
