"""The words that the reader knows. They are in ``words.csv``, and a user may add more."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Mapping
from functools import cache, lru_cache
from os import PathLike
from pathlib import Path

from mortlab._checks import one_of
from mortlab.readers import files

Words = Mapping[str, str] | str | PathLike[str]


def fold(text: str) -> str:
    """The text in lower case, without accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


@lru_cache(maxsize=2**14)
def spaced(text: str) -> str:
    """The words and numbers of a text, folded, with one space between each and the next."""
    return " ".join(re.findall(r"\d+|[^\W\d_]+", fold(text)))


class Vocabulary:
    """Phrases and what they mean. Case, accents and punctuation do not matter."""

    def __init__(self, entries: Iterable[tuple[str, str]]) -> None:
        self.phrases: dict[str, set[str]] = {}
        for meaning, phrase in entries:
            if spaced(phrase):
                self.phrases.setdefault(meaning, set()).add(spaced(phrase))
        self._patterns = {meaning: self._pattern(meaning) for meaning in self.phrases}
        self._words = {w for each in self.phrases.values() for p in each for w in p.split()}
        self._whole: dict[str, set[str]] = {}
        self._essence: dict[str, set[str]] = {}
        for meaning, phrases in self.phrases.items():
            for phrase in phrases:
                essence = self.without_fillers(phrase)
                self._whole.setdefault(phrase.replace(" ", ""), set()).add(meaning)
                self._essence.setdefault(essence.replace(" ", ""), set()).add(meaning)
        self._essence.pop("", None)

    def _pattern(self, meaning: str) -> re.Pattern[str]:
        longest_first = sorted(self.phrases[meaning], key=lambda phrase: (-len(phrase), phrase))
        return re.compile(rf"(?<!\w)(?:{'|'.join(longest_first)})(?!\w)")

    def pattern(self, meaning: str) -> re.Pattern[str]:
        """What finds the phrases with this meaning in a `spaced` text."""
        return self._patterns[meaning]

    def meanings(self, text: str) -> set[str]:
        """What the whole text may mean."""
        return self._whole.get(spaced(text).replace(" ", ""), set())

    def loose_meanings(self, text: str) -> set[str]:
        """What it may mean if words such as "at age x" are passed over."""
        return self._essence.get(self.without_fillers(spaced(text)).replace(" ", ""), set())

    def without_fillers(self, text: str) -> str:
        fillers = self.phrases["filler"]
        return " ".join(word for word in text.split() if word not in fillers and not word.isdigit())

    def has(self, word: str) -> bool:
        """Whether a word is part of any phrase."""
        return spaced(word) in self._words

    def mentions(self, meaning: str, text: str) -> bool:
        return bool(self.pattern(meaning).search(spaced(text)))

    def begins(self, meaning: str, text: str) -> bool:
        return bool(self.pattern(meaning).match(spaced(text)))


def vocabulary(more: Words | None = None) -> Vocabulary:
    """The reader's words, with the user's: a mapping from word to meaning, or a table's path."""
    known = _built_in()
    if more is None:
        return known
    if isinstance(more, Mapping):
        added = [(str(meaning), str(word)) for word, meaning in more.items()]
    else:
        added = _entries(Path(more).expanduser())
    for meaning, word in added:
        one_of(meaning, f"the meaning of {word!r} in words", list(known.phrases))
    theirs = {spaced(word) for _, word in added}  # the user's meaning replaces ours
    ours = [
        (meaning, phrase)
        for meaning, phrases in known.phrases.items()
        for phrase in phrases - theirs or phrases
    ]
    return Vocabulary([*ours, *added])


@cache
def _built_in() -> Vocabulary:
    return Vocabulary(_entries(Path(__file__).with_name("words.csv")))


def _entries(path: Path) -> list[tuple[str, str]]:
    with path.open("rb") as stream:
        text = files.read_text(stream, path.name)
    separator = ";" if ";" in text.partition("\n")[0] else ","
    table = csv.DictReader(io.StringIO(text, newline=None), delimiter=separator, restval="")
    if not {"meaning", "words"} <= set(table.fieldnames or []):
        raise ValueError(
            f"{path.name} needs the columns meaning and words, as in the row: male,pojat|miehet"
        )
    return [(row["meaning"].strip(), word) for row in table for word in row["words"].split("|")]
