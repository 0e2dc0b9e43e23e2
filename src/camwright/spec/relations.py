"""Relations between spec values, such as `follower.arm_length + follower.roller_radius <= 400`."""

import ast
import math
import operator
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

__all__ = ["Relation", "parse_relation"]

_OPERATORS: dict[type[ast.AST], Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
}
_FUNCTIONS: dict[str, Callable[..., float]] = {
    "sqrt": math.sqrt,
    "hypot": math.hypot,
    "sin": lambda degrees: math.sin(math.radians(degrees)),
    "cos": lambda degrees: math.cos(math.radians(degrees)),
}
_COMPARISONS: dict[type[ast.AST], str] = {
    ast.LtE: "<=",
    ast.Lt: "<=",
    ast.GtE: ">=",
    ast.Gt: ">=",
    ast.Eq: "==",
}
_PATH = re.compile(r"(?<![\w.])[a-z_]\w*(?:\.\w+)*(?![\w.]|\s*\()", re.IGNORECASE)
_FORM = "Write two expressions joined by <=, >= or ==, from spec paths, numbers, + - * / ^, sqrt, hypot, sin and cos"


@dataclass(frozen=True)
class Relation:
    text: str
    comparison: str
    paths: tuple[str, ...]
    left: ast.expr
    right: ast.expr

    def sides(self, value_at: Callable[[str], float]) -> tuple[float, float]:
        """Evaluate both sides, given a way to look up a spec path."""
        values = [value_at(path) for path in self.paths]
        try:
            left, right = _evaluate(self.left, values), _evaluate(self.right, values)
        except (ArithmeticError, TypeError, ValueError) as error:
            raise ValueError(f"cannot evaluate {self.text!r}: {error}. {_FORM}") from None
        if not math.isfinite(left - right):
            raise ValueError(f"{self.text!r} has no finite value")
        return left, right


def _evaluate(node: ast.expr, values: list[float]) -> float:
    match node:
        case ast.Constant(value=int() | float() as number):
            return float(number)
        case ast.Name(id=name) if name[1:].isdigit():
            return values[int(name[1:])]
        case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
            return _OPERATORS[type(op)](_evaluate(left, values), _evaluate(right, values))
        case ast.UnaryOp(op, operand) if type(op) in _OPERATORS:
            return _OPERATORS[type(op)](_evaluate(operand, values))
        case ast.Call(ast.Name(id=name), arguments, []) if name in _FUNCTIONS:
            return _FUNCTIONS[name](*(_evaluate(argument, values) for argument in arguments))
    raise ValueError("it is not plain arithmetic")


@lru_cache(maxsize=256)
def parse_relation(text: str) -> Relation:
    paths: list[str] = []

    def placeholder(match: re.Match[str]) -> str:
        paths.append(match[0].lower())
        return f"v{len(paths) - 1}"

    source = _PATH.sub(placeholder, text).replace("≤", "<=").replace("≥", ">=").replace("^", "**")
    try:
        tree = ast.parse(re.sub(r"(?<![<>=])=(?!=)", "==", source).strip(), mode="eval").body
    except (SyntaxError, ValueError, RecursionError):
        tree = None
    if not isinstance(tree, ast.Compare) or len(tree.ops) != 1 or type(tree.ops[0]) not in _COMPARISONS:
        raise ValueError(f"cannot read {text!r}. {_FORM}")
    return Relation(text, _COMPARISONS[type(tree.ops[0])], tuple(paths), tree.left, tree.comparators[0])
