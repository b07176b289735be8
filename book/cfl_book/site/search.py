"""A search that finds Grönwall for a reader who types Gronwall."""

import unicodedata

from sphinx.search.en import SearchEnglish

# To Unicode these are letters of their own, and not letters with an accent.
_PLAIN_LETTERS = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "ı": "i", "ß": "ss", "æ": "ae"})


class EnglishWithAccents(SearchEnglish):
    """Sphinx's rules for English, with each accented word indexed in both of its spellings."""

    def split(self, text: str) -> list[str]:
        """Return the words of a text, followed by the plain forms of those with accents."""
        words = super().split(text)
        return words + [_without_accents(word) for word in words if not word.isascii()]


def _without_accents(word: str) -> str:
    decomposed = unicodedata.normalize("NFD", word.lower())  # ö becomes o and a combining ¨
    letters = "".join(sign for sign in decomposed if not unicodedata.combining(sign))
    return letters.translate(_PLAIN_LETTERS)
