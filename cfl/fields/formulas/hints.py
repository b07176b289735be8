"""Respelling a formula that is written as in a textbook, or in another language.

A refused formula is read once more, leniently, and written out in the spelling that works. Where
it can be read in two ways, both are written, each with what it assumes. The grammar then offers
only those that it accepts, and never uses one by itself.
"""

import itertools
from collections import deque
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .names import Vocabulary
from .pieces import COUNTING, Ambiguity, Piece, PieceKind, PieceReader, Reading, Unreadable

_ARGUMENT = Ambiguity(
    "a function without brackets takes only what follows at once",
    "a function without brackets takes the whole product",
)
_DIVISOR = Ambiguity("/ divides by the next factor only", "/ divides by the whole product after it")
_EXPONENT = Ambiguity("an exponent is one factor", "an exponent is the whole product")
_INVERSE = Ambiguity("the power -1 is the inverse function", "the power -1 is the reciprocal")
_QUESTIONS = (COUNTING, _ARGUMENT, _DIVISOR, _EXPONENT, _INVERSE)

_END = Piece(PieceKind.SIGN, "")


class Respelling(NamedTuple):
    """A formula in plain spelling, and what must be true for it to mean what the user wrote."""

    text: str
    assumptions: list[str]

    def __str__(self) -> str:
        if not self.assumptions:
            return repr(self.text)
        return f"{self.text!r} if {' and '.join(self.assumptions)}"


def respellings(tokens: Sequence[str], vocabulary: Vocabulary) -> Iterator[Respelling]:
    """Write a formula out for each way to read it. The results may still be invalid."""
    tried: list[Reading] = []
    for answers in itertools.product(*_QUESTIONS):
        if any(reading.is_repeated_by(answers) for reading in tried):
            continue
        reading = Reading(answers)
        tried.append(reading)
        try:
            pieces = PieceReader(tokens, vocabulary, reading).read()
            text = _Writer(pieces, reading).formula()
        except (Unreadable, RecursionError):
            continue
        yield Respelling(text, list(dict.fromkeys(reading.assumptions)))


class _Writer:
    """Writes pieces out with all the multiplication signs and brackets that were left unsaid.

    Each method takes the pieces of one part from the front, and returns that part's text.
    """

    def __init__(self, pieces: Sequence[Piece], reading: Reading) -> None:
        self.pieces = deque(pieces)
        self.reading = reading

    def formula(self) -> str:
        text = ""
        while self.pieces:
            if self._peek().kind is PieceKind.SIGN:
                text += self.pieces.popleft().text
            else:
                text += self._product(is_divisor=text.rstrip("+-").endswith("/"))
                if sign := self._take_sign("+", "-"):
                    text += f" {sign} "
        return text

    def _peek(self, ahead: int = 0) -> Piece:
        return self.pieces[ahead] if ahead < len(self.pieces) else _END

    def _take_sign(self, *signs: str) -> str:
        """Take the next piece if it is one of these signs. Otherwise return nothing."""
        piece = self._peek()
        is_wanted = piece.kind is PieceKind.SIGN and piece.text in signs
        return self.pieces.popleft().text if is_wanted else ""

    def _factor_follows(self) -> bool:
        """Whether a factor comes next, with no sign before it."""
        if self._peek().kind is PieceKind.NUMBER:
            raise Unreadable  # the 2 in x 2 may be a factor, an index or an exponent
        return self._peek().kind is not PieceKind.SIGN

    def _product(self, is_divisor: bool = False) -> str:
        """Factors side by side, as in 2 pi x."""
        factors = [self._power()]
        while self._factor_follows():
            factors.append(self._power())
        product = "*".join(factors)
        if is_divisor and len(factors) > 1 and self.reading.takes_second(_DIVISOR):
            return f"({product})"
        return product

    def _power(self) -> str:
        base = self._operand()
        if not self._take_sign("**"):
            return base
        sign = self._take_sign("+", "-")
        is_delimited = self._peek().kind is PieceKind.BRACKETS
        exponent = sign + self._power()
        could_continue = (
            not is_delimited
            and self._factor_follows()
            and (self._peek().kind is not PieceKind.FUNCTION or base == "e")
        )
        if could_continue and self.reading.takes_second(_EXPONENT):
            return f"{base}**({exponent}*{self._product()})"
        return f"{base}**{exponent}"

    def _operand(self) -> str:
        piece = self.pieces.popleft() if self.pieces else _END
        match piece.kind:
            case PieceKind.SIGN:
                raise Unreadable
            case PieceKind.FUNCTION:
                return self._call(piece.text)
            case PieceKind.FRACTION:
                numerator, denominator = (self._enclosed(part) for part in piece.inside)
                return f"({numerator}/{denominator})"
            case PieceKind.BRACKETS:
                return self._enclosed(piece)
        return piece.text

    def _inside(self, brackets: Piece) -> str:
        return _Writer(brackets.inside, self.reading).formula()

    def _enclosed(self, brackets: Piece) -> str:
        """What stands in brackets, with round ones unless it is a single number or name."""
        text = self._inside(brackets)
        return text if text.isalnum() else f"({text})"

    def _call(self, function: str) -> str:
        """A function, perhaps with a power before its argument, as in sin² x."""
        exponent = ""
        if self._take_sign("**"):
            exponent = self._take_sign("+", "-") + self._operand()
        if self._peek().kind is PieceKind.BRACKETS:
            argument = self._inside(self.pieces.popleft())
        else:
            argument = self._bare_argument(function)

        if not exponent:
            return f"{function}({argument})"
        if exponent in ("-1", "(-1)") and not self.reading.takes_second(_INVERSE):
            return f"a{function}({argument})"
        power = f"{function}({argument})**{exponent}"
        return f"({power})" if self._peek().text == "**" else power

    def _bare_argument(self, function: str) -> str:
        """An argument without brackets. It ends at the latest before a sum or another function."""
        text = self._take_sign("+", "-")
        taken = [self._peek()]
        text += self._operand()
        last_link = ""
        while (link := self._link_to_next()) is not None:
            is_sure = _surely_continues(function, taken, link)
            if not is_sure and not self.reading.takes_second(_ARGUMENT):
                break
            if not link and last_link in ("/", "**"):
                raise Unreadable  # sin x/2y has too many readings
            last_link = self._take_sign(link)
            taken.append(self._peek())
            text += (link or "*") + self._operand()
        return text

    def _link_to_next(self) -> str | None:
        """The sign, perhaps empty, that ties a further factor to a bare argument, or else None."""
        if self._factor_follows():
            return None if self._peek().kind is PieceKind.FUNCTION else ""
        if self._peek().text in ("*", "/", "**"):
            return None if self._peek(1).kind is PieceKind.FUNCTION else self._peek().text
        return None


def _surely_continues(function: str, taken: Sequence[Piece], link: str) -> bool:
    """Whether an argument cannot end here: nobody means sin(2)·x by sin 2x, or by sin 2*x."""
    if function not in ("sin", "cos", "tan"):
        return False
    if link:
        return all(piece.kind is PieceKind.NUMBER or piece.text == "pi" for piece in taken)
    return all(piece.kind in (PieceKind.NUMBER, PieceKind.CONSTANT) for piece in taken)
