"""Reading a parameter file: YAML, JSON, or the results.json of an earlier run."""

import itertools
import json
import re
from collections.abc import Iterable
from pathlib import Path
from typing import TypeVar

import yaml

from .records import FORMAT_VERSION

MAX_BYTES = 1_000_000
MAX_VALUES = 10_000  # with aliases, a small YAML file can stand for billions

_SLASH_COMMENT = re.compile(
    r"""
      "(?:\\.|[^"\\\n])*"       # Text in double quotes,
    | '[^'\n]*'                 # text in single quotes
    | \#.*                      # and a YAML comment may all hold slashes.
    | (?<![:/])(?P<sign>/[/*])  # Elsewhere // and /* open a comment, except in an address.
    """,
    re.VERBOSE,
)

Value = TypeVar("Value")


def read(path: Path) -> dict[str, object]:
    """Return the mapping in a file. A results.json gives ``{notebook: parameters}``.

    Raises:
        ValueError: If the file holds no such mapping. The message names the file and the cause.
    """
    try:
        contents = _parse(_read_text(path))
        if not isinstance(contents, dict):
            raise ValueError("it must map names to values, as in 'order: 12'")
        if "format_version" in contents:
            return _parameters_of_results(contents)
        return contents
    except RecursionError:
        raise ValueError(f"{path}: it is nested too deeply") from None
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def unique(pairs: Iterable[tuple[str, Value]]) -> dict[str, Value]:
    """Make a dictionary of (name, value) pairs, and refuse a name that comes twice."""
    values: dict[str, Value] = {}
    for name, value in pairs:
        if name in values:
            raise ValueError(f"{name[:60]!r} is repeated; give it once")
        values[name] = value
    return values


def _read_text(path: Path) -> str:
    """Read a file in UTF-8, UTF-16 or UTF-32, as editors and shells on any system save it."""
    with path.open("rb") as file:
        data = file.read(MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise ValueError(f"it is larger than the limit of {MAX_BYTES:,} bytes")
    try:
        text = data.decode(json.detect_encoding(data))
    except UnicodeDecodeError:
        raise ValueError("its encoding is unknown; save it as UTF-8") from None
    return text.replace("\N{NO-BREAK SPACE}", " ")  # as pasted from a web page


def _parse(text: str) -> object:
    """Read text as JSON, or else as YAML."""
    try:
        return json.loads(text, object_pairs_hook=unique)
    except json.JSONDecodeError:
        pass
    if text.lstrip().startswith(("{", "/")):
        # This is meant as JSON. YAML might accept it, with a comment as part of a name.
        _refuse_slash_comments(text)
    return _parse_yaml(text)


def _parse_yaml(text: str) -> object:
    try:
        root = yaml.compose(text.expandtabs(2), Loader=yaml.BaseLoader)
    except yaml.YAMLError as error:
        _refuse_slash_comments(text)
        mark = getattr(error, "problem_mark", None)
        where = f" at line {mark.line + 1}" if mark else ""
        cause = getattr(error, "problem", None) or getattr(error, "reason", "")
        raise ValueError(f"it is neither YAML nor JSON{where}: {cause}") from None
    if root is None:
        raise ValueError("it is empty; write lines such as 'order: 12', or leave -f out")
    return _with_text_values(root)


def _with_text_values(root: yaml.Node) -> object:
    """Turn YAML's nodes into dictionaries and lists, with every single value left as text.

    YAML itself would read 1e-5 as text but 010 as 8. Each parameter reads its own text later.
    """
    counter = itertools.count(1)

    def convert(node: yaml.Node) -> object:
        if next(counter) > MAX_VALUES:
            raise ValueError(f"it holds more than {MAX_VALUES:,} values")
        if isinstance(node, yaml.MappingNode):
            return unique((str(convert(name)), convert(value)) for name, value in node.value)
        if isinstance(node, yaml.SequenceNode):
            return [convert(item) for item in node.value]
        return node.value

    return convert(root)


def _refuse_slash_comments(text: str) -> None:
    """Explain a comment in the manner of JavaScript, which people often put into JSON."""
    for match in _SLASH_COMMENT.finditer(text):
        if sign := match["sign"]:
            line = text.count("\n", 0, match.start()) + 1
            raise ValueError(
                f"line {line} has a comment with {sign}, which neither JSON nor YAML allows; "
                "remove it, or start it with # as in YAML"
            )


def _parameters_of_results(stored: dict[str, object]) -> dict[str, object]:
    """Return the parameters in a results.json, as a section named after its notebook."""
    version = stored["format_version"]
    if str(version) != str(FORMAT_VERSION):
        raise ValueError(
            f"its format version is {version!r:.20}, and this cfl reads {FORMAT_VERSION}; "
            "upgrade cfl"
        )
    if not isinstance(stored.get("parameters"), dict) or "notebook" not in stored:
        raise ValueError("it has a format version, but lacks 'notebook' or 'parameters'")
    return {str(stored["notebook"]): stored["parameters"]}
