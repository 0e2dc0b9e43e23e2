"""This module turns validation errors into messages that name the key, the cause and the cure."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, Literal, TypeVar, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from camwright.errors import Problem, SpecError, hint
from camwright.messages import message_of
from camwright.spec.kinds import SCOPE, is_out_of_scope
from camwright.spec.paths import field_names

__all__ = ["explain", "models_in", "parse_section"]

ModelT = TypeVar("ModelT", bound=BaseModel)

_PLAIN = {
    "model_type": "this must be a section of keys and values",
    "dict_type": "this must be a section of keys and values",
    "tuple_type": "this must be a list in square brackets",
    "int_parsing": "write a whole number",
    "int_from_float": "write a whole number",
    "bool_parsing": "write true or false",
    "bool_type": "write true or false",
    "string_type": "this must be text",
}

# What the trade calls a key, where the nearest spelling would mislead.
_MEANT = {
    "rate": "stiffness", "spring_rate": "stiffness", "oil": "lubricant", "lubrication": "lubricant", "rpm": "speed",
    "clearance": "lash", "backlash": "lash", "weight": "mass", "thickness": "width", "steel": "material",
    "lift": "rise", "fall": "return", "duration": "over", "angle": "over", "spring": "closure",
    "outside_diameter": "mean_diameter", "outer_diameter": "mean_diameter", "coils": "active_coils",
}  # fmt: skip


def models_in(annotation: Any) -> list[type[BaseModel]]:
    """List the spec sections that a type can hold."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return [annotation]
    return [model for inner in get_args(annotation) for model in models_in(inner)]


def _locate(root: type[BaseModel], location: tuple[int | str, ...]) -> tuple[str, type[BaseModel]]:
    """Return the dotted key of an error, and the section that holds its last word."""
    steps, models, holder = [], [root], root
    for step in location:
        if isinstance(step, int):
            steps.append(str(step + 1))
        elif len(models) > 1:  # the tag of a union, which is not a key
            models = [m for m in models if step in get_args(m.model_fields["type"].annotation)] or models[:1]
        else:
            steps.append(step)
            holder = models[0] if models else holder
            field = holder.model_fields.get(step)
            models = models_in(field.annotation) if field else models
    return ".".join(steps), holder


def _holds(annotation: Any, key: str) -> bool:
    return any(key in field_names(model) for model in models_in(annotation))


def _message(error: ErrorDetails, holder: type[BaseModel]) -> str:
    kind, last = error["type"], str(error["loc"][-1]) if error["loc"] else ""
    if kind == "extra_forbidden":
        keys = field_names(holder)
        meant = (key for key in (_MEANT.get(last, last), last.replace("diameter", "radius")) if key in keys)
        advice = hint(
            word := next(meant, last), [*keys, *["cams"] * ("shaft" in keys and "cams" not in keys)]
        )
        homes = [key for key, name in keys.items() if _holds(holder.model_fields[name].annotation, word)]
        if len(homes) == 1 and word not in keys and not advice.endswith("?"):
            advice = f"It belongs under {homes[0]}"
        return f"unknown key. {SCOPE if is_out_of_scope(last) and not advice.endswith('?') else advice}"
    if kind == "missing":
        field = holder.model_fields.get(last)
        about = (
            f" ({field.description[0].lower()}{field.description[1:]})" if field and field.description else ""
        )
        words = get_args(field.annotation) if field and get_origin(field.annotation) is Literal else ()
        return f"missing. Add it{about}" + f": one of {', '.join(map(str, words))}" * (len(words) > 1)
    if kind == "value_error":
        return message_of(error["ctx"]["error"])
    given = error["input"]
    shown = f", not {given!r:.60}" if isinstance(given, str | int | float) else ""
    return (
        _PLAIN.get(kind, error["msg"].replace("Input should", "it should").replace("Tuple", "the list"))
        + shown
        + f". {SCOPE}" * (isinstance(given, str) and is_out_of_scope(given) and last in ("rotation", "speed"))
    )


def parse_section(section: type[ModelT], data: Any) -> ModelT:
    """Validate one section on its own."""
    try:
        return section.model_validate(data)
    except ValidationError as error:
        raise SpecError(explain(error, section)) from None


def explain(error: ValidationError, root: type[BaseModel]) -> list[Problem]:
    """List every mistake once. A key that is missing only because it is misspelt is not named twice."""
    problems = list(_problems(error, root))
    meant = {
        f"{problem.key.rpartition('.')[0]}.{problem.message.split()[-1].rstrip('?')}".lstrip(".")
        for problem in problems
        if problem.message.startswith("unknown key. Did")
    }
    return [p for p in dict.fromkeys(problems) if not (p.message.startswith("missing") and p.key in meant)]


def _problems(error: ValidationError, root: type[BaseModel]) -> Iterator[Problem]:
    details = error.errors(include_url=False)
    for detail in details:
        where = detail["loc"]
        if detail["type"] == "too_short" and any(
            d["loc"][: len(where)] == where for d in details if d is not detail
        ):
            continue  # the list is short only because its items failed
        key, holder = _locate(root, where)
        cause = detail.get("ctx", {}).get("error")
        if not isinstance(cause, SpecError):
            yield Problem(_message(detail, holder), key)
            continue
        for problem in cause.problems:
            joined = ".".join(filter(None, (key, problem.key)))
            yield problem if problem.file and problem.key else replace(problem, key=joined)
