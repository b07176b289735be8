"""Pajek's .net files, as Pajek, igraph and networkx write them.

The reader of networkx will not do. It fails where the vertices are not listed, and takes arcs for
edges in a file that has both, and a weight that it cannot read for 1.
"""

import math
import re
from array import array
from collections.abc import Hashable, Sequence

import numpy as np

from .. import graph
from ..graph import Edges, Graph
from ..labels import label, number
from . import tables, weights
from .options import Options

_OPENING = re.compile(r"(?:\s*+%[^\n]*+)*+\s*+\*(?:network|vertices)\b", re.IGNORECASE)
_AFTER_A_PREAMBLE = re.compile(r"\n[ \t]*\*vertices[ \t]+\d", re.IGNORECASE)
_LONGEST_PREAMBLE = 100_000  # characters
_VERTEX = re.compile(r'\s*\S+\s+(?:"([^"]*)"|(\S+))')  # its number, and its name
_SECTIONS = {"*network", "*vertices", "*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix"}


def is_pajek(text: str) -> bool:
    return bool(_OPENING.match(text) or _AFTER_A_PREAMBLE.search(text, 0, _LONGEST_PREAMBLE))


def read(text: str, options: Options) -> Graph:
    """Make the graph of a Pajek file. Its arcs are directed, and its edges are not."""
    weights.named_by_user(["weight"], options)  # refuses any other name
    reader = _SectionReader()
    for line_number, line in tables.numbered_lines(text):
        try:
            reader.read_line(line)
        except ValueError as error:
            raise ValueError(f"in line {line_number}, {error}") from None

    edges = reader.edges()
    if options.weight is None:
        edges.weights[:] = 1
    return weights.of_multigraph(edges, options)


class _SectionReader:
    """Gathers the lines of a file, each according to the section in which it stands."""

    def __init__(self) -> None:
        self.section = ""
        self.count = 0  # of vertices, which are numbered from 1
        self.names: dict[int, str] = {}
        self.matrix_row = 0
        self.sources = array("i")
        self.targets = array("i")
        self.weights = array("d")
        self.directed = array("b")

    def read_line(self, line: str) -> None:
        words = line.split()
        if not words or words[0].startswith("%"):
            return
        if self.section in ("", "*network") and words[0].lower() not in _SECTIONS:
            return  # what stands before the vertices is a comment
        if words[0].startswith("*"):
            self._open_section(words)
            return
        match self.section:
            case "*vertices":
                if found := _VERTEX.match(line):
                    self.names[self._vertex(words[0])] = found[1] or found[2] or ""
            case "*edges" | "*arcs":
                if len(words) < 2:
                    raise ValueError("an edge lacks its second vertex")
                # The weight may be left out, and be followed by words on how to draw the edge.
                has_weight = len(words) > 2 and not (words[2].isalpha() and len(words) > 3)
                weight = _weight(words[2]) if has_weight else 1
                self._add(self._vertex(words[0]), self._vertex(words[1]), weight)
            case "*edgeslist" | "*arcslist":
                for target in words[1:]:
                    self._add(self._vertex(words[0]), self._vertex(target), 1)
            case "*matrix":
                self._read_matrix_row(words)

    def _open_section(self, words: list[str]) -> None:
        self.section = words[0].lower()
        self.matrix_row = 0
        if self.section not in _SECTIONS:
            raise ValueError(f"{words[0]!r:.40} is no part of a network; save the network alone")
        if self.section == "*vertices":
            if self.count:
                raise ValueError("a second network begins; save one network alone")
            if len(words) < 2 or not words[1].isdecimal():
                raise ValueError("*Vertices lacks their number")
            self.count = int(words[1])
            graph.require_few_nodes(self.count)

    def _read_matrix_row(self, words: list[str]) -> None:
        if len(words) != self.count or self.matrix_row == self.count:
            raise ValueError(f"the matrix is not {self.count} by {self.count}")
        for column, word in enumerate(words):
            if word != "0" and (weight := _weight(word)):
                self._add(self.matrix_row, column, weight)
        self.matrix_row += 1

    def _vertex(self, word: str) -> int:
        """Return the position of the vertex with this number."""
        if not (word.isdecimal() and 1 <= int(word) <= self.count):
            raise ValueError(f"{word!r:.40} is not a vertex from 1 to {self.count}")
        return int(word) - 1

    def _add(self, source: int, target: int, weight: float) -> None:
        self.sources.append(source)
        self.targets.append(target)
        self.weights.append(weight)
        self.directed.append(not self.section.startswith("*edges"))

    def edges(self) -> Edges:
        return Edges(
            self._labels(),
            np.asarray(self.sources),
            np.asarray(self.targets),
            np.asarray(self.weights),
            np.asarray(self.directed, bool),
        )

    def _labels(self) -> Sequence[Hashable]:
        """Return the names of the vertices if each has its own, and otherwise their numbers."""
        labels = [label(self.names[p]) for p in sorted(self.names)]
        if len(set(labels)) == self.count:
            return labels
        return range(1, self.count + 1)


def _weight(word: str) -> float:
    value = number(word)
    if "," in word or not math.isfinite(value):
        raise ValueError(f"{word!r:.40} stands where a weight should; write one such as 1500.5")
    return value
