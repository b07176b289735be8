"""The allow-list for typed formulas: text to a checked syntax tree, and the tree to numbers.

Python's parser builds the tree, but nothing is ever compiled or run from it. A checked tree
contains only floats, variables, the five operators, minus signs, and calls of built-in functions.
"""

import ast
import keyword
import operator
from collections.abc import Callable, Iterator, Mapping
from typing import TypeVar

import numpy as np

from ...numerics.checks import Array
from . import hints
from .names import ALIASES, FUNCTIONS, TIME, Vocabulary
from .tokens import is_name, is_number, tokenize

MAX_DEPTH = 200  # trees are walked by recursion, and this keeps well inside Python's stack

Value = TypeVar("Value")

_OPERATORS: dict[type[ast.operator], Callable] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
}
_SIGNS = ("+", "-", "*", "/", "**", "(", ")", ".")
_MAX_SUGGESTIONS = 4  # more would not help anyone to choose


class UnknownName(ValueError):
    """A formula uses a name that is neither built in nor declared."""


def parse(text: str, vocabulary: Vocabulary) -> ast.expr:
    """Turn a formula into a checked tree, in which each constant is replaced by its value."""
    tokens = tokenize(text)
    try:
        return _tree(tokens, vocabulary)
    except ValueError as error:
        raise ValueError(_with_advice(error, tokens, vocabulary)) from None


def _with_advice(error: ValueError, tokens: list[str], vocabulary: Vocabulary) -> str:
    """The message of an error, followed by the respellings that would be accepted."""
    accepted = []
    further_cause = ""
    for respelling in hints.respellings(tokens, vocabulary):
        try:
            _tree(tokenize(respelling.text), vocabulary)
            accepted.append(respelling)
        except UnknownName as unknown:
            further_cause = str(unknown)
        except ValueError:
            pass
    if 0 < len(accepted) <= _MAX_SUGGESTIONS:
        return f"{error}. Write " + "; or write ".join(map(str, accepted))
    if any(unit in tokens and unit not in vocabulary for unit in ("i", "j")) and "[" not in tokens:
        return f"{error}. Formulas are real, so use cos and sin in place of a complex exponential"
    if further_cause and not accepted and not isinstance(error, UnknownName):
        return f"{error}. Also, {further_cause}"
    return str(error)


def _tree(tokens: list[str], vocabulary: Vocabulary) -> ast.expr:
    if not tokens:
        raise ValueError("it cannot be read, as it is empty")
    # Spaces between all the tokens keep 1j and 0x1 from being numbers.
    source = " ".join(_with_powers_behind([_for_python(token) for token in tokens]))
    try:
        tree = ast.parse(source, mode="eval")
    except (SyntaxError, RecursionError, MemoryError):
        if tokens.count("(") != tokens.count(")"):
            raise ValueError("it cannot be read; match the brackets") from None
        raise ValueError(
            "it cannot be read; check its signs, mark each product with *, and put brackets "
            "around each function's argument"
        ) from None
    return _checked(tree.body, vocabulary, depth=0)


def _for_python(token: str) -> str:
    """Check that a token is allowed, and spell it so that Python's parser reads it as meant."""
    if token in _SIGNS or is_number(token):
        return token
    if not is_name(token):
        raise ValueError(
            f"the character {token[0]!r} is not allowed; use numbers, names, + - * / ^ and "
            "round brackets"
        )
    if keyword.iskeyword(token):
        return f"_{token}"  # disguises a name such as lambda
    return ALIASES.get(token, token)


def _with_powers_behind(tokens: list[str]) -> list[str]:
    """Rewrite each sin**2(x) as (sin(x)**2)."""
    result: list[str] = []
    endings: list[str] = []  # what will close each bracket that is open
    for token in tokens:
        if token == ")" and endings:
            token = endings.pop()
        elif token == "(":
            match result[-3:]:
                case [function, "**", power] if function in FUNCTIONS and power.isdigit():
                    result[-3:] = ["(", function]
                    endings.append(f")**{power})")
                case _:
                    endings.append(")")
        result.append(token)
    return result


def _checked(node: ast.expr, vocabulary: Vocabulary, depth: int) -> ast.expr:
    """Copy a tree from Python's parser, and refuse any part that is not allowed."""
    if depth > MAX_DEPTH:
        raise ValueError(f"it chains more than {MAX_DEPTH} operations; group them in brackets")
    depth += 1
    match node:
        case ast.Constant(value) if type(value) in (int, float):
            return ast.Constant(float(str(value)))  # by way of text, a huge integer becomes inf
        case ast.Name(name):
            return _meaning(name.removeprefix("_"), vocabulary)
        case ast.BinOp(left, sign, right) if type(sign) in _OPERATORS:
            return ast.BinOp(
                _checked(left, vocabulary, depth), sign, _checked(right, vocabulary, depth)
            )
        case ast.UnaryOp(ast.UAdd(), operand):
            return _checked(operand, vocabulary, depth)
        case ast.UnaryOp(ast.USub(), operand):
            return ast.UnaryOp(ast.USub(), _checked(operand, vocabulary, depth))
        case ast.Call(ast.Name(name), [argument], []) if name in FUNCTIONS:
            return ast.Call(ast.Name(name), [_checked(argument, vocabulary, depth)], [])
        case ast.Call(ast.Name(name)) if name in vocabulary:
            raise ValueError(f"'{name}(…)' cannot be read, as {name} is not a function")
        case ast.Call(ast.Name(name)) if name not in FUNCTIONS:
            found = f"'{name[:40]}(…)', which is something"
        case _:
            found = "something"
    functions = ", ".join(FUNCTIONS)
    raise ValueError(f"it contains {found} other than arithmetic and the functions {functions}")


def _meaning(name: str, vocabulary: Vocabulary) -> ast.expr:
    if name in vocabulary.constants:
        return ast.Constant(vocabulary.constants[name])
    if name in vocabulary.numbers:
        return ast.Name(name)
    if name in FUNCTIONS:
        raise ValueError(f"it cannot be read, as {name} has no argument in round brackets")
    raise UnknownName(f"the name {name[:40]!r} is unknown; use {vocabulary}{vocabulary.remedy}")


def variables_in(tree: ast.expr) -> Iterator[str]:
    """The name of each variable in a checked tree, t included, as often as it occurs."""
    return (
        node.id
        for node in ast.walk(tree)
        if isinstance(node, ast.Name) and node.id not in FUNCTIONS
    )


def evaluate(
    tree: ast.expr, x: Value, number: Callable[[float], Value], functions: Mapping[str, Callable]
) -> Value:
    """Evaluate a checked formula in one variable at t = 0, in any kind of arithmetic.

    Args:
        tree: the formula.
        x: the value of its variable.
        number: turns a float into a value of that kind.
        functions: the built-in functions, for values of that kind.
    """

    def value_of(node: ast.expr) -> Value:
        match node:
            case ast.Constant(float(value)):
                return number(value)
            case ast.Name(name):
                return number(0.0) if name == TIME else x
            case ast.BinOp(left, sign, right):
                return _OPERATORS[type(sign)](value_of(left), value_of(right))
            case ast.UnaryOp(_, operand):
                return _OPERATORS[ast.Mult](value_of(operand), number(-1.0))
            case ast.Call(ast.Name(name), [argument]):
                return functions[name](value_of(argument))
        raise TypeError("tree must come from parse()")

    return value_of(tree)


def values(tree: ast.expr, x: Array) -> Array:
    """Evaluate a checked formula in one variable with NumPy. What is undefined gives NaN."""
    with np.errstate(all="ignore"):
        return np.broadcast_to(evaluate(tree, x, np.asarray, FUNCTIONS), x.shape)


def read_number(text: str) -> float:
    """The value of a formula without variables, such as ``pi/4``. It may be NaN or infinite."""
    return float(values(parse(text, Vocabulary()), np.zeros(())))
