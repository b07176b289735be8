"""A notebook's parameters cell, which its page shows as Python that a reader can paste.

Each line is ``name = default  # Its meaning.`` Nothing in it is evaluated here.
"""

import ast
import json
from collections.abc import Mapping
from dataclasses import dataclass

from .values import Constants, spelt


@dataclass(frozen=True)
class Parameter:
    """One line of the cell. A default such as ``np.pi / 4`` is held as the text ``pi/4``."""

    name: str
    default: object
    meaning: str


def read(source: str) -> list[Parameter]:
    """Return the parameters that a cell assigns, in their order."""
    lines = map(_read_line, source.splitlines())
    return [parameter for parameter in lines if parameter is not None]


def with_values(source: str, values: Mapping[str, object]) -> str:
    """Return the cell with these clean values in place of its defaults."""
    lines = []
    for line in source.splitlines():
        parameter = _read_line(line)
        if parameter and parameter.name in values:
            value = as_python(values[parameter.name], parameter.default)
            if parameter.default not in (value, spelt(value)):
                line = f"{assignment(parameter.name, value)}  # {parameter.meaning}"
        lines.append(line)
    return "\n".join(lines)


def as_python(value: object, default: object) -> object:
    """Return a clean value as cells use it: named numbers, stored as text, become a dict."""
    return Constants().numbers(value) if isinstance(default, dict) else value


def assignment(name: str, value: object) -> str:
    """Write an assignment of numbers, text, and lists or dicts of those.

    An expression that the reader typed is written as its number, so that their text never runs.
    """
    return f"{name} = {json.dumps(value, ensure_ascii=False)}"  # such JSON is also Python


def _read_line(line: str) -> Parameter | None:
    code, _, meaning = line.partition("  # ")
    name, equals, default = code.partition(" = ")
    if not equals:
        return None
    return Parameter(name, _default(ast.parse(default, mode="eval").body), meaning)


def _default(node: ast.expr) -> object:
    """Return a literal as its value, and an expression as it would be typed in a command."""
    if isinstance(node, ast.List):
        return [_default(item) for item in node.elts]
    if isinstance(node, ast.Dict):
        entries = zip(node.keys, node.values, strict=True)
        return {_default(key): _default(value) for key, value in entries if key}
    try:
        return ast.literal_eval(node)
    except ValueError:
        return ast.unparse(node).replace("np.", "").replace(" ", "")
