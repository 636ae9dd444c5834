"""Ages, years, sexes and numbers as people write them. Each parser takes one cell's text."""

import html
import math
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from mortlab._checks import Floats
from mortlab.readers.vocabulary import Vocabulary, fold

Period = tuple[int, int]
#: Stands for the age of an open group that starts wherever the table's other ages end.
AFTER_LAST = 1000.0
MISSING = {"", ".", "..", "...", "-", ":", "na", "n/a", "#n/a", "nan", "null", "none", "missing"}
MISSING |= {"suppressed", "not applicable", "not available", "unreliable", "x", "/", "--"}
_AGE = r"(\d{1,3}(?:[.,]\d+)?)"
# In this order, the words of an age are replaced by signs: "5 bis unter 10 Jahre" is "5-<10".
_AGE_SIGNS = {"and over": "+", "from": ">=", "under": "<", "one": "1", "years": " ", "to": "-"}
_MONTH = r"jan|feb|m[aä]r|apr|ma[yij]|jun|jul|aug|sep|o[ck]t|nov|de[cz]|f[eé]v|avr|abr|ene|dic"
_DATE = re.compile(
    rf"\d\.?[ /-]?({_MONTH})[a-z]{{0,6}}\.?([ /-]\d+)?$|^({_MONTH})[a-z]{{0,6}}\.?[ /-]?\d+$"
    r"|^\d{1,4}[/.-]\d{1,2}[/.-]\d{1,4}(?!\.?\d)|^\d+/\d+$|^\d{5}(\.0)?$"
)
_INTERVAL = re.compile(r"\[(\d+)(?:\.0)?, ?(?:(\d+)(?:\.0)?|[Ii]nf)\)")  # as R and pandas cut ages
_CODE = re.compile(
    r"^([A-Z][A-Z\d_-]*: ?|\d[A-Z\d_-]*: )"
)  # Eurostat may give both, as in "Y1: 1 year"
_PLAIN_NUMBER = re.compile(r"\d{1,20}(\.\d+)?")
_FLAG = r"(?: ?\(unreliable\)| [bcdeprsu]{1,3}| ?\*+)?"


class Number(str):
    """The text of a workbook's numeric cell, which no decimal mark can make ambiguous."""


def tidy(text: str) -> str:
    """A cell's text with every kind of space and dash made plain, and no raised footnotes."""
    if "&" in text and ";" in text:
        text = html.unescape(text)
    if not text.isascii():
        text = unicodedata.normalize("NFKC", re.sub(r"(?<=\S)[¹²³⁴-⁹]+[)⁾]?", "", text))
        text = re.sub("[\u2010-\u2015\u2212]", "-", re.sub("[\u200b\xad\ufeff]", "", text))
        text = re.sub(r"(?<=\d)·(?=\d)", ".", text)  # a raised decimal point
    return " ".join(text.split())


@lru_cache(maxsize=2**14)
def parse_age(text: str, words: Vocabulary) -> tuple[float, float] | None:
    """The start and width of an age interval; the width is NaN if unstated. None if no age."""
    if interval := _INTERVAL.fullmatch(text):
        return float(interval[1]), float(interval[2] or math.inf) - float(interval[1])
    text = re.sub(r"^\[(0|\d+-\d+|\d+\+)\]$", r"\1", text[:200])  # WHO's [1-4]; [1] is a footnote
    text = re.sub(r" ?(\[[^]]*\]|\([abc]\))$", "", text.rstrip(". "))  # dotted leaders, or a note
    if re.search(r"^\S*[\d_]\S*:", text):  # and not a title, such as "AGE: 65"
        text = _CODE.sub("", text)
    text = re.sub(r"^0*(\d+)\+? (?=\1\b)", "", text)  # a code before its label: "005 5 years"
    one, slash, other = text.partition(" / ")
    if slash:  # the same age in two languages
        age = parse_age(one, words)
        return age if str(age) == str(parse_age(other, words)) else None
    if len(text) > 50:
        return None
    if "open" in text.lower() and "open" in words.meanings(text):
        return AFTER_LAST, math.inf
    text = re.sub(r"~|(?<=\d)_(?=\d)", "-", text)  # as in 1~4 and 1_4
    text = re.sub(r"(?<=\d)-(?=[^\W\d]{4}\D*$)", " ", text)  # as in 5-year-olds
    text = re.sub(r"\(([^\W\d]+)\)$", r" \1", text)  # as in "0 (years)"
    label = fold(text).lstrip("'").rstrip("*†‡ ").replace("≥", ">=").replace("&", " and ")
    label = " ".join(re.findall(r"\d+(?:[.,]\d+)?|[^\W\d_]+|[^\w\s'.]|^\.", label))
    if re.search(r"[^\W\d]", label):
        for meaning, sign in _AGE_SIGNS.items():
            label = words.pattern(meaning).sub(sign, label)
    if re.search(r"\d +\d", label):
        return None
    label = label.replace(" ", "").replace(",", ".")

    if found := re.fullmatch(_AGE, label):
        return float(found[1]), math.nan
    if found := re.fullmatch(rf"{_AGE}-(<?){_AGE}", label):
        first, last = float(found[1]), float(found[3])
        return first, last - first + (0 if found[2] else 1)
    if found := re.fullmatch(rf"<{_AGE}", label):
        return 0.0, float(found[1])
    if found := re.fullmatch(rf"{_AGE}\+|>={_AGE}|(\d{{2,3}})-", label):
        return float(found[1] or found[2] or found[3]), math.inf
    return None


def is_date(text: str) -> bool:
    """Whether this looks like an age group that a spreadsheet has turned into a date."""
    return len(text) < 25 and bool(_DATE.search(text.lower()))


@lru_cache(maxsize=2**14)
def parse_years(text: str, words: Vocabulary) -> Period | None:
    """The first and last year of "1990", "1990-1994", "2022/24" or "2021 (provisional)"."""
    label = re.sub(r"^x|(?: ?[(\[].*[)\]]| ?\*+| ?[pr]|jj00|年)$", "", fold(text))
    if found := re.fullmatch(r"(\d)[,.' ]?(\d{3})(?:[.,]0+)?", label):
        return int(found[1] + found[2]), int(found[1] + found[2])
    periods, rest = split_periods(label, words)
    return periods[0] if len(periods) == 1 and not rest.strip() else None


def split_periods(text: str, words: Vocabulary) -> tuple[list[Period], str]:
    """The years and spans of years in a text, and the rest of it."""
    year, to = r"(?:1[5-9]|2[01])\d\d", words.pattern("to").pattern
    pattern = rf"(?<!\d)({year})(?:\s*(?:[-/_:]|à|{to})\s*({year}|\d\d)(?!\d))?(?!\d)"
    periods = []
    for start, end in re.findall(pattern, text, re.I):
        first, last = int(start), int(end or start)
        if len(end) == 2:  # 2020-22, or 1999/01
            last = first + (last - first) % 100
        if last < first or (len(end) == 2 and not 0 < last - first <= 10):
            return [], text
        periods.append((first, last))
    return periods, re.sub(pattern, " ", text, flags=re.I)


def without_code(text: str) -> str:
    return _CODE.sub("", text)


def parse_sex(text: str, words: Vocabulary) -> str | None:
    """One of female, male and total. Numeric codes differ between offices, so none is guessed."""
    text = without_code(text)
    for meanings in (words.meanings(text), words.loose_meanings(text)):
        for meaning in ("female", "male", "total", "all"):
            if meaning in meanings:
                return "total" if meaning == "all" else meaning
    if words.mentions("female", text) and words.mentions("male", text):
        return "total"
    return None


def parse_number(text: str, decimal: str) -> float | None:
    """A number written with this decimal mark; NaN for a missing value, and None for neither."""
    if isinstance(text, Number):
        decimal = "."
    if decimal == "." and _PLAIN_NUMBER.fullmatch(text):  # the usual case, settled quickly
        return float(text)
    if is_missing(text):
        return math.nan
    group, mark = "[,' \u2019]" if decimal == "." else "[.' \u2019]", re.escape(decimal)
    whole = rf"\d*|[1-9]\d{{0,2}}(?:{group}\d{{3}})+(?![e\d])"
    if decimal == ".":
        whole += r"|[1-9]\d?(?:,\d\d)+,\d{3}"  # India's lakhs and crores
    pattern = rf"'?([-+]?(?:{whole})(?:{mark}\d*)?(?:e[-+]?\d+)?) ?(%?){_FLAG}"
    if not (found := re.fullmatch(pattern, text, re.I)) or not re.match(r"[-+.,]*\d", found[1]):
        return None
    value = float(re.sub(group, "", found[1]).replace(",", ".")) / (100 if found[2] else 1)
    return value if math.isfinite(value) else None


def trial_numbers(columns: list[list[str]], decimal: str | None = None) -> list[Floats]:
    """Columns as numbers, with NaN for any other cell, for judging what they hold."""
    mark = decimal or min(decimal_marks(columns), default=".")
    return [np.array([parse_number(text, mark) for text in texts], float) for texts in columns]


def is_missing(text: str) -> bool:
    return text.lower() in MISSING or text.startswith(": ")  # Eurostat adds a flag to its colon


def is_number(text: str) -> bool:
    """Whether this is a number with either decimal mark."""
    if _PLAIN_NUMBER.fullmatch(text):
        return True
    if not text or is_missing(text):
        return False
    return parse_number(text, ".") is not None or parse_number(text, ",") is not None


def decimal_marks(columns: Iterable[list[str]]) -> set[str]:
    """The decimal marks under which every number can be read, if they give different readings.

    An empty set means that neither will do; both mean that the file is ambiguous, as with 1,234.
    """
    marks, differ, grouped = {".", ","}, False, set()
    for cells in columns:
        column = [text for text in cells if not isinstance(text, Number)]
        shapes = {re.sub("[1-9]", "1", text) for text in column if "." in text or "," in text}
        for text in sorted(shapes):
            readable = {mark for mark in ".," if parse_number(text, mark) is not None}
            marks &= readable or marks  # a cell that is no number is reported later, by row
            differ |= bool(readable) and not is_missing(text)
        # Decimals would not be confined to the numbers of a column that reach a thousand.
        bare = [text for text in column if text.isdigit()]
        if bare and all(len(text) < 4 for text in bare):
            grouped |= {sign for text in shapes for sign in ".," if sign in text}
    if len(marks) == 2 and len(grouped) == 1:
        return marks - grouped
    return marks if differ else {"."}
