"""What one heading says: a role or a measure, and perhaps a unit, a sex and a period."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

from mortlab.readers.cells import Period, split_periods
from mortlab.readers.vocabulary import Vocabulary, fold, spaced

#: How surely a heading names its measure.
MENTIONED, LOOSE, EXACT = 1, 2, 3
#: A percentile, alone or within a heading, as in "5th percentile", "mx 97.5%" and "mx_q975".
PERCENTILE = re.compile(
    r"\d[\d.]* ?(%|\w* percentile)|(^|[_ .])(p\d{1,3}|q\d{2,3}|025|975)\b", re.IGNORECASE
)
_ROLES = ["age", "sex", "year", "cohort", "population", "indicator", "value", "unit"]
_ROLES += ["cause", "week", "duration"]
_MEASURES = ("mx", "qx", "lx", "ex", "deaths", "exposure", "other")
# qx, nqx, 5qx, q_x, q(x) and Q(x, x+1)
_SYMBOL = re.compile(
    r"(?<![^\W\d_])[nN]?_?([mqldpatsncMQLDPATSNC]|[eE][°o0]?)"
    r"(?:_?[xX](?![a-z])(?![A-Z]{2})|\s*\(\s*[xX]\b[^()]*\))"
)
_SYMBOLS = {"m": "mx", "q": "qx", "l": "lx", "s": "lx", "d": "dx", "e": "ex"}
_UNIT_WORDS = {"percent": 100, "per mille": 1000, "thousands": 1000, "millions": 10**6}


@dataclass(frozen=True)
class Label:
    """All that a heading says. Its sex is "all" for a word, like Total, that may mean else."""

    role: str | None = None
    measure: str | None = None
    certainty: int = 0
    unit: int | None = None
    per: bool = False  # the unit is a denominator, as in "per 1,000", and not "in thousands"
    sex: str | None = None
    years: Period | None = None
    rest: str = ""  # the words that were not understood


@lru_cache(maxsize=2**14)
def read_label(heading: str, words: Vocabulary) -> Label:
    """Take a heading apart.

    Examples
    --------
    >>> from mortlab.readers.vocabulary import vocabulary
    >>> label = read_label("Quotient de mortalité pour 100 000, femmes, 2017-2019", vocabulary())
    >>> label.measure, label.unit, label.sex, label.years
    ('qx', 100000, 'female', (2017, 2019))
    """
    heading = re.sub(r"^X(?=\d{4}$)", "", heading[:300])  # R puts an X before a year
    heading = re.sub(r"(\w+ \w+ \w{3,}) [a-e]$", r"\1", heading)  # the mark of a footnote
    heading = re.sub(r"^(\d{4})[ -]?[QK][1-4]$", r"\1", heading)  # a population in one quarter
    heading = re.sub(r"(?<=[a-z]{2})(?=(Female|Male|Total)s?$)", " ", heading)  # DeathsMale
    if role := _role(heading, words):
        return Label(role=role, certainty=EXACT)
    symbol = _SYMBOL.search(re.sub(r"^(\w) ([xX])$", r"\1\2", heading))
    text = heading if symbol is None else _SYMBOL.sub(" ", symbol.string)
    if symbol and (found := re.fullmatch(r"\W*(1[ ,.]?0{3}|100[ ,.]?000)\W*", text)):
        text = f"x {found[1]}"  # as in 1000 qx
    unit, per, text = split_unit(text, words)
    periods, text = split_periods(text, words)
    outside = re.sub(r"\(.*?\)|\[.*?\]", " ", text)

    measure, certainty = _measure(outside, words)
    sex, rest = None, spaced(outside)
    if measure is None or symbol:
        sex, rest = split_sex(outside, words, letters=True)
        measure, certainty = _measure(rest, words)
        if not (measure or symbol or _is_people(rest, words)) and rest:
            sex, rest = split_sex(outside, words)  # a stray letter is no sex
    bracketed = " ".join(re.findall(r"[(\[].*?[)\]]", text))
    aside = split_sex(bracketed, words, letters=bracketed in ("(f)", "(m)"))[0]
    sex = sex or (None if aside == "all" else aside)  # "(persons)" is a unit
    if symbol:
        measure, certainty = _symbol(symbol, rest, measure, words)
    elif measure is None and _is_people(rest, words):
        measure, certainty = "people", EXACT
    elif measure is None:
        measure, certainty = _leading_measure(rest, words), MENTIONED
    if measure == "deaths" and per:
        measure = "mx"
    if measure and PERCENTILE.search(heading):
        certainty = MENTIONED

    rest = words.without_fillers(rest)
    doubtful = words.mentions("ignore", text)
    if doubtful and (measure or _only_about_errors(rest, words)):
        return Label(measure="error", certainty=EXACT)  # or anything else made from a measure
    if measure is None and not doubtful and words.begins("age", heading) and not unit:
        return Label(role="age", certainty=LOOSE)
    years = periods[0] if len(periods) == 1 else None
    return Label(None, measure, certainty, unit, per, sex, years, "" if measure else rest)


def _role(heading: str, words: Vocabulary) -> str | None:
    """The role of a column of labels. "Age \\ Year" and "sex_name" are read by their first word."""
    code, _, label = heading.partition(":")  # as in "geo: Geopolitical entity"
    if label and (role := _role(code, words)) and role == _role(label, words):
        return role
    bare = re.sub(r"\(.*?\)|\[.*?\]|\\.*|[ _](name|label)s?$", "", heading, flags=re.I)
    bare = bare if bare.strip() else heading
    meanings = words.meanings(re.sub(r"(?<=[a-z]{3}) \d\)?$", "", bare))  # less a footnote
    if "people" in meanings:
        return None
    return next((role for role in _ROLES if role in meanings), None)


def _is_people(text: str, words: Vocabulary) -> bool:
    """Whether this is the word "population", which may head places or numbers of people."""
    return {"people", "population"} <= words.meanings(text)


def _only_about_errors(text: str, words: Vocabulary) -> bool:
    """True of "Lower 95% limit", and not of "Lower Saxony"."""
    rest = words.pattern("ignore").sub("", text).split()
    return set(rest) <= {"limit", "bound", "interval", "standard"}


def _measure(text: str, words: Vocabulary) -> tuple[str | None, int]:
    for meanings, certainty in ((words.meanings(text), EXACT), (words.loose_meanings(text), LOOSE)):
        for measure in _MEASURES:
            if measure in meanings:
                return measure, certainty
    return None, 0


def _symbol(
    symbol: re.Match[str], rest: str, in_words: str | None, words: Vocabulary
) -> tuple[str, int]:
    """The measure that a symbol stands for. Only L and l differ by their case."""
    letter = symbol[1][0]
    measure = "Lx" if letter == "L" else _SYMBOLS.get(letter.lower(), "other")
    if (measure, in_words) in (("dx", "deaths"), ("ex", "exposure"), ("Lx", "exposure")):
        return ("Lx" if letter == "L" else str(in_words)), LOOSE  # "Deaths (Dx)" may be counts
    if letter in "sS" and in_words != "lx":  # S is also a ratio of survival
        return measure, MENTIONED
    if not words.without_fillers(rest):
        return measure, EXACT
    before, after = symbol.string[: symbol.start()], symbol.string[symbol.end() :]
    set_apart = before.endswith(("(", "[", "- ", ", ", ": ")) or after.startswith((" -", ":", " ="))
    return measure, LOOSE if set_apart or in_words else MENTIONED


def _leading_measure(text: str, words: Vocabulary) -> str | None:
    """The life-table function with whose name a long description starts."""
    for measure in ("other", "qx", "lx", "ex"):
        if (found := words.pattern(measure).match(text)) and _is_telling(found[0], measure):
            return measure
    return None


def _is_telling(phrase: str, measure: str) -> bool:
    """Whether a phrase names a measure wherever it stands, as "rate" and "mortality" do not."""
    if phrase in ("death", "survival", "probability", "mortality"):
        return False
    return " " in phrase or len(phrase) > (4 if measure == "deaths" else 7)


def measure_in(title: str, words: Vocabulary) -> str | None:
    """The first measure that a title names."""
    if symbol := _SYMBOL.search(title):
        return _symbol(symbol, "", None, words)[0]
    _, per, text = split_unit(title, words)
    named = []
    for measure in _MEASURES:
        for found in words.pattern(measure).finditer(spaced(text)):
            if _is_telling(found[0], measure):
                named.append((found.start(), -len(found[0]), measure))
    if not named:
        return None
    measure = min(named)[2]
    return "mx" if measure == "deaths" and per else measure


@lru_cache(maxsize=2**14)
def split_unit(heading: str, words: Vocabulary) -> tuple[int | None, bool, str]:
    """The unit that a text states, whether it is a denominator, and the rest of the text."""
    text = fold(heading).replace("_", " ")
    text = re.sub(r"10\^([2-6])", lambda power: str(10 ** int(power[1])), text)
    text = re.sub(r"\d[\d.,]* ?(%|percent|per cent)", " ", text)  # 95% is a quantity, not a unit
    per, people = words.pattern("per").pattern, words.pattern("people").pattern
    people = people.replace("person years", "person.years")
    sizes = {size: words.pattern(str(size)).pattern for size in (10**6, 100_000, 1000, 100)}
    size = "|".join([r"1(?:[ ,.']?0){2,6}(?![\dk]|o\b)", *sizes.values()])
    per = per.removesuffix(r"(?!\w)")
    if found := re.search(rf"(?:({per}|/)|\bx|×|\*) *({size})(?: {people})?", text):
        worded = [number for number, pattern in sizes.items() if re.fullmatch(pattern, found[2])]
        unit = worded[0] if worded else int(re.sub(r"\D", "", found[2]))
        return unit, bool(found[1]), text.replace(found[0], " ")
    signs = {"%": 100, "‰": 1000, r"\('?000s?\)|(in )?1,?000s|\(1[ ,.]?000\)": 1000}
    signs |= {words.pattern(meaning).pattern: unit for meaning, unit in _UNIT_WORDS.items()}
    for pattern, unit in signs.items():
        if re.search(pattern, text):
            per_mille = pattern == "‰" or words.mentions("per mille", text)
            return unit, per_mille, re.sub(pattern, " ", text)
    return None, False, text


def sex_of_m(labels: Iterable[str]) -> str | None:
    """The sex that M stands for among these labels: beside H, it is mujeres or mulheres."""
    letters = {label.upper() for label in labels}
    if "H" in letters:
        return "female"
    return "male" if letters & {"F", "W"} else None


def split_sex(text: str, words: Vocabulary, letters: bool = False) -> tuple[str | None, str]:
    """The sex that a text names, and its other words. With `letters`, F and M count too."""
    rest, named = spaced(text), set()
    for sex in ("total", "female", "male", "all"):
        for phrase in words.pattern(sex).findall(rest):
            is_letter = len(phrase) == 1 and phrase.isascii()
            is_word = not is_letter and (phrase != "man" or rest == "man")  # not the Isle of Man
            if is_word or (letters and (phrase != "b" or rest == "b")):
                named.add(sex)
                kept = "population" if phrase == "total population" else ""
                rest = re.sub(rf"\b{phrase}\b", kept, rest)
    rest = " ".join(rest.split())
    if {"female", "male"} <= named:
        return "total", rest
    return next((sex for sex in ("female", "male", "total", "all") if sex in named), None), rest
