"""How the command meets a terminal: options as people type them, and failures as one line."""

import codecs
import io
import re
import signal
import sys
import unicodedata
from collections import deque
from collections.abc import Collection

import click

from ..page import catalog
from . import disk

_PAIR_OPTIONS = ("-p", "--parameter", "--over")  # each takes a NAME and a VALUE
_ASCII_SIGNS = {
    "−": "-",
    "≤": "<=",
    "≥": ">=",
    "×": "x",
    "…": "...",
    "√": "sqrt",
    "\N{COMBINING TILDE}": "~",
}
_AFTER_INTERRUPTION = {
    "run": "Interrupted. The folder is as it was.",
    "sweep": "Interrupted. Finished points are kept, and the same command resumes.",
    "build": "Interrupted. The site is as it was, and the next build starts afresh.",
}
_INTERRUPTED_STATUS = 128 + signal.SIGINT  # as shells report Ctrl-C


class Command(click.Command):
    """A command that also takes ``-p order=4``, ``-porder=4`` and ``-p order = 4``."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """Rewrite each of those as ``-p order 4``, which is the form that click knows."""
        flags = {flag for option in self.params for flag in option.opts if flag.startswith("-")}
        remaining = deque(args)
        rewritten = []
        while remaining:
            word = _take_word(remaining)
            rewritten.append(word)
            if word in _PAIR_OPTIONS and word in flags and remaining:
                rewritten += _take_pair(word, remaining, flags)
        return super().parse_args(ctx, rewritten)


def _take_word(words: deque[str]) -> str:
    """Take the next word. Of ``-porder`` or ``--over=order``, take only the option."""
    word = words.popleft()
    for prefix in ("--parameter=", "--over=", "-p"):
        if word.startswith(prefix) and word != "-p":
            words.appendleft(word.removeprefix(prefix))
            return prefix.removesuffix("=")
    return word


def _take_pair(option: str, words: deque[str], flags: Collection[str]) -> list[str]:
    """Take the NAME and VALUE after an option, from ``NAME VALUE`` or ``NAME=VALUE``."""
    first = words.popleft()
    name, equals, value = first.partition("=")
    if equals and not _value_follows(words):
        words.appendleft(value)
        first = name
    elif words and words[0] == "=":
        words.popleft()
    if not words or words[0] in flags:
        raise click.UsageError(f"{option} {name[:60]} lacks a value; write {option} NAME VALUE")
    return [first, words.popleft()]


def _value_follows(words: deque[str]) -> bool:
    """Tell whether the next word can only be a value, so that the one before it is all name."""
    if not words:
        return False
    word = words[0]
    return not (word.startswith("-") or "=" in word or word in catalog.aliases(catalog.paths()))


class Commands(click.Group):
    """A group of commands that turns every foreseen failure into one line on standard error."""

    command_class = Command

    def invoke(self, ctx: click.Context) -> object:
        """Run the chosen command. SIGTERM stops it as Ctrl-C does, kernels and all."""
        _spell_out_missing_characters()
        previous_handler = signal.signal(signal.SIGTERM, signal.default_int_handler)
        try:
            return super().invoke(ctx)
        except click.UsageError as error:
            error.ctx = None  # without it, click prints no usage block
            raise
        except BrokenPipeError:  # as in `cfl list | head`, which click ends quietly
            raise
        except OSError as error:
            raise click.ClickException(disk.describe(error)) from None
        except ValueError as error:
            raise click.ClickException(str(error)) from None
        except KeyboardInterrupt:
            command = ctx.invoked_subcommand or ""
            click.echo(_AFTER_INTERRUPTION.get(command, "Interrupted."), err=True)
            ctx.exit(_INTERRUPTED_STATUS)
        finally:
            signal.signal(signal.SIGTERM, previous_handler)


def _spell_out_missing_characters() -> None:
    """Make the terminal show letters for what its encoding lacks, such as theta0 for θ₀."""
    codecs.register_error("cfl-spell", _spell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="cfl-spell")


def _spell(error: UnicodeError) -> tuple[str, int]:
    """Handle an encoding error as ``codecs`` asks: give a replacement, and where to go on."""
    assert isinstance(error, UnicodeEncodeError)
    missing = error.object[error.start : error.end]
    simplified = unicodedata.normalize("NFKC", missing)  # ₀ becomes 0
    spelt = "".join(map(_spell_character, simplified))
    return spelt.encode("ascii", "backslashreplace").decode(), error.end


def _spell_character(character: str) -> str:
    greek = re.fullmatch(r"GREEK \w+ LETTER (?P<name>\w+)", unicodedata.name(character, ""))
    if greek:
        return greek["name"].lower()
    return _ASCII_SIGNS.get(character, character)
