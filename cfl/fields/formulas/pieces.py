"""The first half of a hint: what each token of a refused formula is likely to stand for.

This undoes the notations of other languages, such as x[1], Sin[x] and LaTeX's commands, and takes
apart names that have run together, such as Ksinx.
"""

import re
import unicodedata
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from .names import ALIASES, FUNCTIONS, TIME, Vocabulary
from .spelling import SUPERSCRIPTS
from .tokens import is_name, is_number

_CLOSING = {"(": ")", "[": "]", "{": "}"}
_LATEX_LAYOUT = ("$", "\\", r"\left", r"\right", r"\big", r"\Big", r"\bigl", r"\bigr")
_LATEX_PRODUCTS = (r"\cdot", r"\times")
_LATEX_FRACTIONS = (r"\frac", r"\dfrac", r"\tfrac")
_STATE_VECTORS = ("x", "y", "z", "u", "state")  # as the right sides for ODE solvers call them
_INDEX = re.compile(r"[0-9]{1,9}")
_MULTIPLE_OF_ANGLE = re.compile(r"[0-9]+(?=[A-Za-z])")  # as in sin2x, but not in log10 or sin2
_LONGEST_RUN_OF_NAMES = 60


class Unreadable(Exception):
    """No respelling would be more than a guess."""


class Ambiguity(NamedTuple):
    """Something that a spelling leaves open, as its two possible answers."""

    first: str
    second: str


COUNTING = Ambiguity(
    "indices count from 0 (as in Python)", "indices count from 1 (as in Julia or MATLAB)"
)


@dataclass
class Reading:
    """One answer to every question, and the assumptions that a formula has called for so far."""

    answers: Sequence[str]
    assumptions: list[str] = field(default_factory=list)  # each as often as it was needed

    def takes_second(self, question: Ambiguity) -> bool:
        """Look up the answer to a question, which thereby becomes an assumption."""
        is_second = question.second in self.answers
        self.assumptions.append(question.second if is_second else question.first)
        return is_second

    def is_repeated_by(self, answers: Sequence[str]) -> bool:
        """Whether other answers differ only on questions that never came up."""
        return set(self.answers).intersection(self.assumptions).issubset(answers)


class PieceKind(Enum):
    NUMBER = auto()
    CONSTANT = auto()
    VARIABLE = auto()  # or a name that is unknown
    FUNCTION = auto()
    SIGN = auto()
    BRACKETS = auto()
    FRACTION = auto()


class Piece(NamedTuple):
    """A token whose meaning is known. Brackets enclose their pieces, and a fraction its halves."""

    kind: PieceKind
    text: str = ""
    inside: Sequence["Piece"] = ()


class PieceReader:
    """Turns tokens into pieces, under one reading."""

    def __init__(self, tokens: Sequence[str], vocabulary: Vocabulary, reading: Reading) -> None:
        self.tokens = deque(token for token in tokens if token not in _LATEX_LAYOUT)
        self.vocabulary = vocabulary
        self.reading = reading
        self.state_vector = ""  # the name under which the formula indexes the variables

    def read(self, until: str = "") -> list[Piece]:
        """The pieces up to a closing bracket, or by default up to the end."""
        pieces = []
        while self._peek() != until:
            if not self.tokens or self._peek() in _CLOSING.values():
                raise Unreadable
            pieces += self._next_pieces()
        return pieces

    def _peek(self, ahead: int = 0) -> str:
        return self.tokens[ahead] if ahead < len(self.tokens) else ""

    def _next_pieces(self) -> list[Piece]:
        if self._peek() in _CLOSING:
            return [self._brackets()]
        token = self.tokens.popleft()
        if is_number(token):
            return [Piece(PieceKind.NUMBER, token)]
        if token in _LATEX_PRODUCTS:
            return [Piece(PieceKind.SIGN, "*")]
        if token in _LATEX_FRACTIONS:
            return [Piece(PieceKind.FRACTION, inside=[self._brackets(), self._brackets()])]
        if token == "√":
            return [Piece(PieceKind.FUNCTION, "sqrt")]
        if token == r"\sqrt" and self._peek() == "[":
            raise Unreadable  # a higher root
        if token[0] in SUPERSCRIPTS:
            exponent = unicodedata.normalize("NFKC", token).replace("−", "-")
            inside = [Piece(PieceKind.NUMBER, exponent)]
            return [Piece(PieceKind.SIGN, "**"), Piece(PieceKind.BRACKETS, inside=inside)]
        if is_name(name := token.removeprefix("\\")):
            return self._named(name)
        return [Piece(PieceKind.SIGN, token)]

    def _brackets(self) -> Piece:
        if self._peek() not in _CLOSING:
            raise Unreadable
        inside = self.read(until=_CLOSING[self.tokens.popleft()])
        self.tokens.popleft()
        return Piece(PieceKind.BRACKETS, inside=inside)

    def _in_brackets(self, opening: str) -> str:
        """The token that stands next, alone in brackets of this kind, or else nothing."""
        is_alone = self._peek() == opening and self._peek(2) == _CLOSING[opening]
        return self._peek(1) if is_alone else ""

    def _take_from_brackets(self) -> str:
        _, token, _ = (self.tokens.popleft() for _ in range(3))
        return token

    def _named(self, name: str) -> list[Piece]:
        """The pieces for a name, together with any index or (t) that follows it."""
        if name.endswith("_") and self._in_brackets("{"):
            subscript = self._take_from_brackets()
            name = name[:-1] + subscript if subscript.isdigit() else name + subscript
        if name not in self.vocabulary and _is_function(name.lower()):
            return [self._piece(name.lower())]

        if _INDEX.fullmatch(self._in_brackets("[")):
            index = int(self._take_from_brackets())
            first = 1 if self.reading.takes_second(COUNTING) else 0
            return [self._piece(self._entry(name, index - first))]
        is_constant = name in self.vocabulary.constants
        if _INDEX.fullmatch(self._in_brackets("(")) and not is_constant:
            self.reading.assumptions.append(f"{name}(1) is the first entry of {name}, as in MATLAB")
            return [self._piece(self._entry(name, int(self._take_from_brackets()) - 1))]
        if name in self.vocabulary.numbers and name != TIME and self._in_brackets("(") == TIME:
            self._take_from_brackets()
            return [self._piece(name)]

        names = self._taken_apart(name)
        last = names[-1]
        if self._peek() in _CLOSING and not _is_function(last) and last != "pi":
            if last not in self.vocabulary:
                raise Unreadable  # most likely a function that we do not have
            self.reading.assumptions.append(f"{last} multiplies the bracket after it")
        return [self._piece(each) for each in names]

    def _piece(self, word: str) -> Piece:
        if _is_function(word):
            return Piece(PieceKind.FUNCTION, ALIASES.get(word, word))
        if is_number(word):
            return Piece(PieceKind.NUMBER, word)
        return Piece(
            PieceKind.CONSTANT if word in self.vocabulary.constants else PieceKind.VARIABLE, word
        )

    def _entry(self, array: str, position: int) -> str:
        """The name for an entry of an array, counted from 0."""
        if position < 0:
            raise Unreadable
        for first in (0, 1):
            if f"{array}{first}" in self.vocabulary:
                return f"{array}{first + position}"
        # With no names like x1 and x2, the array may still list the variables. Only one array can.
        self.state_vector = self.state_vector or array
        is_usual = array in _STATE_VECTORS and array not in self.vocabulary.constants
        could_list = is_usual or list(self.vocabulary.variables) == [array]
        if (
            array != self.state_vector
            or not could_list
            or position >= len(self.vocabulary.variables)
        ):
            raise Unreadable
        self.reading.assumptions.append(f"{array} lists the variables")
        return self.vocabulary.variables[position]

    def _taken_apart(self, name: str) -> list[str]:
        """The known words that an unknown name is made of, or else the name itself."""
        if name in self.vocabulary or len(name) > _LONGEST_RUN_OF_NAMES:
            return [name]
        words: list[str] = []
        rest = "pi" if name.lower() == "pi" else name
        while rest:
            multiple = _MULTIPLE_OF_ANGLE.match(rest) if words[-1:] in (["sin"], ["cos"]) else None
            word = multiple[0] if multiple else self._longest_known_prefix(rest)
            if not word:
                return [name]
            words.append(word)
            rest = rest.removeprefix(word)
        self.reading.assumptions.append(f"{name} stands for {' '.join(words)}")
        return words

    def _longest_known_prefix(self, text: str) -> str:
        prefixes = (text[:length] for length in range(len(text), 0, -1))
        return next(
            (word for word in prefixes if word in self.vocabulary or _is_function(word)), ""
        )


def _is_function(word: str) -> bool:
    return word in FUNCTIONS or word in ALIASES
