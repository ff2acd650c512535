"""Rates written as text, such as ``2*lambda``. The text is parsed and never executed."""

import ast
import math
import operator
import re
import unicodedata
from collections.abc import Callable, Mapping
from typing import Any

from relkit.errors import InputError, suggestion

MAX_LENGTH = 200
MAX_POWER = 6

_NAME = re.compile(r"(?<![\w.])(?=[^\W\d])")
_OPERATIONS: dict[type, Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}


def evaluate(formula: str, name: Callable[[str], Any], number: Callable[[float], Any]) -> Any:
    """Work out a formula, with `name` and `number` giving the values of its leaves."""
    if len(formula) > MAX_LENGTH:
        raise InputError(f"A rate may have {MAX_LENGTH} characters; '{formula[:40]}…' has more.")
    refusal = InputError(
        f"Cannot read the rate '{formula}'. Use numbers, names, brackets, + - * / and whole "
        f"powers up to {MAX_POWER}, as in 2*lambda or 1/mttr."
    )

    def value(node: ast.expr, in_power: bool = False) -> Any:
        match node:
            case ast.Constant(int() | float() as constant) if math.isfinite(constant):
                return number(constant)
            case ast.Name(marked):
                return name(marked[1:])
            case ast.UnaryOp(ast.USub(), operand):
                return -value(operand, in_power)
            case ast.BinOp(base, ast.Pow(), ast.Constant(int(power))):
                if power <= MAX_POWER and not in_power:
                    return value(base, True) ** power
            case ast.BinOp(left, sign, right) if type(sign) in _OPERATIONS:
                return _OPERATIONS[type(sign)](value(left, in_power), value(right, in_power))
        raise refusal

    if not re.fullmatch(r"[\w\s.()+*/^-]+", formula):
        raise refusal
    # An underscore before each name lets it be a Python keyword, as lambda is.
    source = _NAME.sub("_", " ".join(formula.split()).replace("^", "**"))
    try:
        return value(ast.parse(source, mode="eval").body)
    except (SyntaxError, OverflowError):
        raise refusal from None
    except ZeroDivisionError:
        raise InputError(f"The rate '{formula}' divides by zero.") from None


def to_number(formula: str, values: Mapping[str, float]) -> float:
    """Work out a formula with these values for its names."""
    # Python's parser reads the micro sign as the Greek mu.
    known = {unicodedata.normalize("NFKC", str(key)): value for key, value in values.items()}

    def look_up(name: str) -> float:
        if name not in known:
            hint = suggestion(name, known) if known else "Give it one under `values`."
            raise InputError(f"'{name}' in the rate '{formula}' has no value. {hint}")
        return float(known[name])

    return evaluate(formula, look_up, float)
