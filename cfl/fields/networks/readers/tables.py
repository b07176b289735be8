"""Splitting text into cells, as programs and spreadsheets save it. Nothing here knows of graphs."""

import csv
import itertools
import json
import re
import unicodedata
from array import array
from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ....numerics.checks import Array
from ..labels import NUMBER, number

MAX_COLUMNS = 10_000  # more than any square matrix has within the limit on a file's bytes
MAX_LINE = 1_000_000  # characters, which is 100 for each of those columns

BLANKS = " "  # as a separator, it stands for any run of spaces and tabs
EMPTY = 0  # the code of the empty cell

_LINE = re.compile(r"^.*", re.MULTILINE)
_MARKS = ";\t,"  # the other separators. A comma comes last, since it may be a decimal comma.
_COMMENT_SIGNS = "#%"
_ENDS_IN_DICTIONARY = re.compile(r"""(?P<cells>[^{]++)(?P<dict>\{(?=['"}]).*\})\s*+(?:#.*+)?""")
_KEPT_COMMENTS = 100  # what a file says of itself, it says in its first few lines
_SAMPLE_END = 1_000  # the separator is judged on the lines just before this one, past any titles
_SAMPLE_LINES = 20
# Short rows are filled up with empty cells. No table needs more of them than this for each
# character of its text, but a single overlong row would.
_CELLS_PER_CHARACTER = 4


@dataclass
class TextTable:
    """The cells of a text, without its comments, titles, empty rows and empty columns.

    A large file has millions of cells, and most are repeats, so each distinct text is stored once,
    and a cell is only a *code*, the position of its text.

    Attributes:
        codes: the code of each cell, of shape (rows, columns).
        texts: the text for each code.
        numbers: the number for each code, or NaN if the text is no number.
        lines: for each row, its line in the file.
        comments: the comments before the first row, without their signs.
        first_cell_quoted: whether the second row begins with a quotation mark.
    """

    codes: Array
    texts: list[str]
    numbers: Array
    lines: Array
    separator: str
    comments: list[str]
    first_cell_quoted: bool

    @property
    def height(self) -> int:
        return self.codes.shape[0]

    @property
    def width(self) -> int:
        return self.codes.shape[1]

    def texts_of(self, codes: Array) -> list[str]:
        return [self.texts[code] for code in codes.tolist()]

    def row(self, i: int) -> list[str]:
        return self.texts_of(self.codes[i])

    def is_number(self, codes: Array) -> Array:
        return ~np.isnan(self.numbers[codes])

    def distinct(self, codes: Array) -> Array:
        """Return the codes that occur, each once."""
        if codes.size < len(self.texts):
            return np.unique(codes)
        occurs = np.zeros(len(self.texts), bool)  # faster than sorting
        occurs[codes] = True
        return np.flatnonzero(occurs)

    def values(self, top: int, columns: slice) -> Array:
        """Return the numbers in some columns, from the row ``top`` down. Each must be finite."""
        codes = self.codes[top:, columns]
        values = self.numbers[codes]
        finite = np.isfinite(values)
        if not finite.all():
            i, j = np.unravel_index(finite.argmin(), finite.shape)
            text = self.texts[codes[i, j]]
            found = repr(text[:40]) if text else "an empty cell"
            raise ValueError(
                f"in line {self.lines[top + i]}, cell {columns.start + j + 1}, {found} stands "
                "where a number should; write a finite number, such as 0 or 1500.5"
            )
        _require_clear_commas(self.texts_of(self.distinct(codes)))
        return values


def _require_clear_commas(numbers: list[str]) -> None:
    """Refuse numbers in which a comma may be something other than a decimal comma."""
    with_comma = [text for text in numbers if "," in text]
    if not with_comma:
        return
    if all(re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", text) for text in with_comma):
        raise ValueError(
            f"{with_comma[0]!r} is ambiguous: its comma may mark thousands; use a point"
        )
    if any("." in text for text in numbers):
        raise ValueError(
            f"{with_comma[0]!r:.40} is ambiguous beside numbers with a point; use points only"
        )


def decode(raw: bytes) -> str:
    """Return the text of a file in UTF-8, UTF-16 or Windows' code page, with plain line endings."""
    try:
        text = raw.decode(json.detect_encoding(raw))
    except UnicodeDecodeError:
        text = raw.decode("cp1252", errors="replace")  # only the spelling of labels depends on it
    if "\0" in text:
        raise ValueError(
            "it is not text; unpack it, or save it as CSV, .mtx, .mat, .npy or .graphml"
        )
    if not unicodedata.is_normalized("NFD", text):  # it may spell one name in two ways
        text = unicodedata.normalize("NFC", text)
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\x1a", "")  # with which DOS ends a file


def read(text: str, doubts: list[str]) -> TextTable:
    """Split a text into a table, and add what had to be guessed to the ``doubts``."""
    text = text.replace("\xa0", " ").replace("−", "-")  # as pasted from a page
    separator = _separator(text, doubts)
    # Where some label begins with # or %, so may a row.
    label_signs = "".join(sign for sign in _COMMENT_SIGNS if _begins_a_label(sign, text, separator))
    return _RowReader(text, separator, label_signs).table(doubts)


def _begins_a_label(sign: str, text: str, separator: str) -> bool:
    """Say whether the second cell of some row begins with a sign, and without quotes.

    A program that writes such a label bare writes it bare at the start of a line too.
    """
    if sign not in text:
        return False
    gap = r" \t" if separator == BLANKS else re.escape(separator)
    second_cell = rf"^[^{_COMMENT_SIGNS}\n{gap}][^\n{gap}]*+[{gap}]++ *+{sign}\w"
    return re.search(second_cell, text, re.MULTILINE) is not None


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """Yield each line after its number, without first making a list of them all."""
    for line_number, found in enumerate(_LINE.finditer(text), start=1):
        line = found[0]
        if len(line) > MAX_LINE:
            raise ValueError(
                f"line {line_number} has {len(line):,} characters; the limit is {MAX_LINE:,}"
            )
        yield line_number, line


def _separator(text: str, doubts: list[str]) -> str:
    """Return the separator that the file declares, or else the one that most of its lines have."""
    if declared := re.match(r"\s*sep=(.)[ \t]*\n", text):  # Excel's convention
        return declared[1]
    lines = (line for _, line in numbered_lines(text))
    rows = (line for line in lines if line.strip() and line.lstrip()[0] not in _COMMENT_SIGNS + "`")
    last_rows = deque(itertools.islice(rows, _SAMPLE_END), _SAMPLE_LINES)
    # Marks in quotes, in a dictionary of attributes or in a comment separate nothing.
    sample = [re.sub(r""""[^"]*"|\{['"}].*|\s#\s.*""", "_", line) for line in last_rows]
    below_header = sample[1:] or sample  # the first line may also be a title
    for mark in _MARKS:
        if 2 * sum(mark in line for line in below_header) > len(below_header):
            return _mark_or_blanks(sample, mark, doubts)
    return BLANKS


def _mark_or_blanks(sample: list[str], mark: str, doubts: list[str]) -> str:
    """Choose for lines with a mark. Blanks separate the cells of ``1 2 0,5`` all the same."""
    lines = sample[1:] or sample
    cells = (cell.strip() for line in lines for cell in line.split(mark))
    if not any(" " in cell for cell in cells):
        return mark
    rows = [line.removesuffix("_").split() for line in lines]
    if all(NUMBER.fullmatch(word) for row in rows for word in row):
        return BLANKS
    two_labels_and_a_number = all(
        len(row) == 3 and NUMBER.fullmatch(row[2]) and mark not in row[0] + row[1] for row in rows
    )
    if not two_labels_and_a_number or any(line.count(mark) > 1 for line in lines):
        return mark
    if mark != "\t":
        return BLANKS

    advice = "use one separator throughout, and put quotes around a label that has a space"
    if not any(re.search(r" -?\d*[.,]\d+$", line) for line in sample):  # a label such as Bus 2
        doubts.append(f"{lines[0]!r:.60} was read as two cells, but could have three; {advice}")
        return mark
    raise ValueError(f"{lines[0]!r:.60} could have two cells or three; {advice}")


class _RowReader:
    """One pass over the lines. Before a word, one of ``label_signs`` begins no comment."""

    def __init__(self, text: str, separator: str, label_signs: str) -> None:
        self.separator = separator
        self.most_cells = _CELLS_PER_CHARACTER * len(text)
        self.remaining_lines = numbered_lines(text)
        labelled = rf"(?![{label_signs}]\w)" if label_signs else ""
        self.comment = re.compile(rf"\s*{labelled}([{_COMMENT_SIGNS}]+|```|sep=.\s*$)")

        self.code_of: dict[str, int] = defaultdict(itertools.count(EMPTY + 1).__next__, {"": EMPTY})
        self.codes = array("i")  # of all rows, end to end
        self.lengths = array("i")
        self.lines = array("i")
        self.comments: list[str] = []
        self.first_indented = False
        self.first_cell_quoted = False
        self.doubts: list[str] = []  # about the first comment that may be a row

    def table(self, doubts: list[str]) -> TextTable:
        for line_number, line in self.remaining_lines:
            if comment := self.comment.match(line):
                self._note_comment(line_number, line[comment.end() :])
            elif cells := self._cells(line):
                self._add_row(line_number, line, cells)
        doubts.extend(self.doubts)
        texts = list(self.code_of)
        self.code_of.clear()
        numbers = np.fromiter(map(number, texts), float, len(texts))
        codes = self._rectangle()
        titles = _count_titles(codes, numbers)
        codes = codes[titles:]
        used_columns = codes.any(axis=0)
        return TextTable(
            codes=codes if used_columns.all() else codes[:, used_columns],
            texts=texts,
            numbers=numbers,
            lines=np.asarray(self.lines)[titles:],
            separator=self.separator,
            comments=self.comments,
            first_cell_quoted=self.first_cell_quoted,
        )

    def _note_comment(self, line_number: int, comment: str) -> None:
        if not self.lengths:
            if len(self.comments) < _KEPT_COMMENTS:
                self.comments.append(comment.rstrip())
        elif not self.doubts and comment[:1].isalpha():
            cells = comment.count(self.separator) + 1
            if self.separator != BLANKS and cells == self.lengths[-1] > 1:
                self.doubts.append(
                    f"line {line_number} was skipped as a comment; if it is a row, put its first "
                    "label in quotes, and if not, put a space after its first sign"
                )

    def _add_row(self, line_number: int, line: str, cells: list[str]) -> None:
        if len(cells) > MAX_COLUMNS:
            raise ValueError(
                f"line {line_number} has {len(cells):,} cells; the limit is {MAX_COLUMNS:,}"
            )
        if len(self.lengths) == 1:
            self.first_cell_quoted = line.startswith('"')
            # With blanks as the separator, an empty corner shows only as an indented first row.
            if self.first_indented and not line[0].isspace() and len(cells) == self.lengths[0] + 1:
                self.codes.insert(0, EMPTY)
                self.lengths[0] += 1
        elif not self.lengths:
            self.first_indented = self.separator == BLANKS and line[0].isspace()
        self.codes.extend(map(self.code_of.__getitem__, cells))
        self.lengths.append(len(cells))
        self.lines.append(line_number)

    def _cells(self, line: str) -> list[str]:
        """Return the cells of a line, up to the last that is not empty."""
        # networkx does not quote the separators in a dictionary.
        if "{" in line and (found := _ENDS_IN_DICTIONARY.fullmatch(line)):
            before = found["cells"].rstrip().removesuffix(self.separator)
            return [*self._split(before), found["dict"]]
        cells = self._split(line)
        if "#" in line:
            cells = self._without_comment(cells)
        while cells and not cells[-1]:
            cells.pop()
        return cells

    def _split(self, line: str) -> list[str]:
        if '"' in line:
            if self.separator == BLANKS:
                line = " ".join(line.split())
            lines = itertools.chain([line], self._rest_of_quoted_cell(line))
            cells = next(csv.reader(lines, delimiter=self.separator, skipinitialspace=True))
        elif self.separator == BLANKS:
            return line.split()
        else:
            cells = line.split(self.separator)
        return [cell.strip() for cell in cells]

    def _rest_of_quoted_cell(self, first_line: str) -> Iterator[str]:
        """Yield further lines. The csv module asks for them while a quotation mark is open."""
        for _, line in self.remaining_lines:
            yield line
        raise ValueError(f"the quotation mark in {first_line!r:.60} is never closed")

    def _without_comment(self, cells: list[str]) -> list[str]:
        """Drop a comment at the end of a row. Within the first two cells, # may be a label's."""
        for j, cell in enumerate(cells):
            if j >= 2 and cell.startswith("#" if self.separator == BLANKS else "# "):
                return cells[:j]
            before, _, _ = cell.partition("#")
            if j >= 1 and before[-1:].isspace() and NUMBER.fullmatch(before.rstrip()):
                return [*cells[:j], before.rstrip()]
        return cells

    def _rectangle(self) -> Array:
        """Return the codes as a matrix, with the short rows filled up."""
        lengths = np.asarray(self.lengths)
        if not len(lengths):
            raise ValueError("it contains no rows")
        width = int(lengths.max())
        if len(lengths) * width == len(self.codes):
            return np.asarray(self.codes).reshape(-1, width)
        if len(lengths) * width > self.most_cells:
            raise ValueError(
                f"line {self.lines[lengths.argmax()]} has {width:,} cells, "
                f"but most lines have {int(np.median(lengths)):,}"
            )
        codes = np.full((len(lengths), width), EMPTY, np.int32)
        codes[np.arange(width) < lengths[:, None]] = self.codes
        return codes


def _count_titles(codes: Array, numbers: Array) -> int:
    """Count the rows at the top that have one cell of words, where the last row has several."""
    if np.count_nonzero(codes[-1]) == 1:
        return 0
    is_title = (np.count_nonzero(codes, axis=1) == 1) & np.isnan(numbers[codes.max(axis=1)])
    return int(is_title.argmin())
