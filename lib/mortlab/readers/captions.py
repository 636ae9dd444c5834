"""What titles, section lines and a sheet's name say about the block below them."""

import re
import warnings
from dataclasses import dataclass, replace

from mortlab.readers import cells
from mortlab.readers.grids import Row
from mortlab.readers.labels import measure_in, read_label, split_sex, split_unit
from mortlab.readers.layout import Block
from mortlab.readers.vocabulary import Vocabulary, fold, spaced

_DAY = r"\b\d{1,2}[./]\d{1,2}[./]\d{4}|\b\d{4}-\d\d-\d\d|\b\d{1,2}\.? [^\W\d]{3,9}\.? \d{4}"
_SMALL_WORDS = "the|for|all|l[aeo]s?|des?|en|die|den|bei|[ao]s|gli|i"
_EDITION = r"(?i)\b\d{4}[- ]based\b(?! on)|\b(base|basis|no|nr)\b[.:]? ?\d{4}\b(?![-/]\d)"


@dataclass(frozen=True)
class Caption:
    """What holds for a whole block, unless its own rows and columns say otherwise."""

    sex: str | None = None
    years: cells.Period | None = None
    measure: str | None = None
    unit: int | None = None  # one that is stated in the same line as the measure
    cohort: bool = False
    titles: tuple[str, ...] = ()
    section: str = ""


def read_captions(blocks: list[Block], words: Vocabulary) -> list[Caption]:
    """A caption for each block of one grid. Each takes over what it leaves unsaid."""
    captions: list[Caption] = []
    top = Caption()
    for block in blocks:
        if block.titles or not captions:
            top = _with_sheet(_read(block.titles, words), block, words, several=bool(captions))
        if len(blocks) == 1 and not top.sex:
            top = replace(top, sex=_sex_in_two_languages(block.titles, words))
        own = _read(block.sections, words, section=True)
        place = leftover(own.section, words)
        if not captions:
            captions.append(_over(own, top))
            continue
        previous = captions[-1]
        agrees = top.sex in (None, previous.sex) and top.years in (None, previous.years)
        if block.continues and agrees and not (own.sex or own.years or own.measure):
            captions.append(previous)
            continue
        if block.titles:
            previous = _over(top, replace(previous, sex=None, section=""))
        elif place:  # the new word may be a sex in an unknown language
            previous = replace(previous, sex=top.sex)
        captions.append(_over(replace(own, section=own.section if place else ""), previous))
    return captions


def _sex_in_two_languages(titles: list[Row], words: Vocabulary) -> str | None:
    """The sex in a line such as "Muži / Males"."""
    for row in titles:
        found = re.fullmatch(r"([^\W\d]+) / ([^\W\d]{3,})", row.text)
        if found and not words.meanings(found[1]):
            return cells.parse_sex(found[2], words)
    return None


def _over(new: Caption, old: Caption) -> Caption:
    return Caption(
        new.sex or old.sex,
        new.years or old.years,
        new.measure or old.measure,
        new.unit if new.measure else old.unit,
        new.cohort or old.cohort,
        new.titles or old.titles,
        new.section or old.section,
    )


def _read(rows: list[Row], words: Vocabulary, section: bool = False) -> Caption:
    """Only a line about mortality, or one that is little more than a sex or a year, is believed."""
    sexes, cohort = set(), False
    periods: list[cells.Period] = []
    measures: dict[str, int | None] = {}
    lines = [row.text[:400] for row in rows if not words.begins("note", row.text)]
    for line in lines:
        text = re.sub(_DAY, " ", re.split(r"last modified", line, flags=re.I)[0])
        if re.search("=|©", text):
            continue
        is_head_count = read_label(text, words).measure == "people" and len(text.split()) == 1
        measure = "exposure" if is_head_count and not section else measure_in(text, words)
        on_subject = measure or words.mentions("life table", text)
        if not on_subject and len(leftover(text, words).split()) > (3 if section else 0):
            continue
        sex = _sex_in(text, words)
        if sex == "all":
            sex = "total" if not on_subject and not leftover(text, words) else None
        sexes.add(sex)
        if not words.mentions("note", text):
            periods += cells.split_periods(re.sub(_EDITION, " ", text), words)[0]
        if measure:
            measures[measure] = split_unit(text, words)[0] or measures.get(measure)
        cohort |= words.mentions("cohort", text)
    sexes.discard(None)
    measure, unit = next(iter(measures.items())) if len(measures) == 1 else (None, None)
    return Caption(
        sexes.pop() if len(sexes) == 1 else None,
        _own_period(list(dict.fromkeys(periods)), lines, words),
        measure,
        unit,
        cohort,
        () if section else tuple(lines),
        ", ".join(lines) if section else "",
    )


def _sex_in(title: str, words: Vocabulary) -> str | None:
    """The sex that a title names. One in an aside counts only if the rest names none."""
    without, sexes = (words.pattern(each).pattern for each in ("without", "female"))
    sexes += "|" + words.pattern("male").pattern
    text = re.sub(
        rf"{without}\.? (({_SMALL_WORDS}) )*({sexes})", " ", fold(title)
    )  # "excluding women"
    sex = split_sex(re.sub(r"\(.*?\)", " ", text), words)[0]
    return split_sex(text, words)[0] if sex in (None, "all") else sex


def _own_period(
    periods: list[cells.Period], lines: list[str], words: Vocabulary
) -> cells.Period | None:
    """Which of the periods in some titles is the table's; None if that is in doubt."""
    if not periods:
        return None
    first, *later = periods
    spans = [period for period in periods if period[0] < period[1]]
    if not spans:
        return first if all(_is_edition(year, lines, words) for year, _ in later) else None
    # A span says more than a year of publication, but "2021, using 2015-2019" could be either.
    start, end = spans[0]
    is_own = start <= first[0] <= end or _is_edition(first[0], lines, words)
    return spans[0] if len(spans) == 1 and is_own else None


def _is_edition(year: int, lines: list[str], words: Vocabulary) -> bool:
    """Whether a year dates a publication, as in "the 2023 Trustees Report"."""
    edition = words.pattern("edition").pattern
    return any(re.search(rf"{year} ([a-z]+ )?{edition}", spaced(line)) for line in lines)


def _with_sheet(caption: Caption, block: Block, words: Vocabulary, several: bool) -> Caption:
    """Add what the sheet's name says. Titles get copied from sheet to sheet, so the name wins."""
    name = cells.tidy(block.grid.sheet)
    label = read_label(name if len(name) > 1 else "", words)
    sex = "total" if label.sex == "all" and not label.rest else label.sex
    sheet = Caption(None if sex == "all" else sex, label.years)
    if label.measure and caption.measure is None:
        measure = "exposure" if label.measure == "people" else label.measure
        sheet = replace(sheet, measure=measure, unit=label.unit)
    if several:
        return _over(caption, sheet)
    _warn_if_named_otherwise(block, caption.years, words)
    if sheet.years and caption.years:
        first, last = caption.years
        if first <= sheet.years[0] == sheet.years[1] <= last:  # the sheet 2019 holds 2017-2019
            sheet = replace(sheet, years=caption.years)
    for ours, theirs in ((sheet.years, caption.years), (sheet.sex, caption.sex)):
        if ours and theirs and ours != theirs:
            said = theirs if isinstance(theirs, str) else "-".join(map(str, dict.fromkeys(theirs)))
            warnings.warn(
                f"{block.grid.name}: its title says {said}; the sheet's name is believed",
                stacklevel=2,
            )
    return _over(sheet, caption)


def _warn_if_named_otherwise(block: Block, years: cells.Period | None, words: Vocabulary) -> None:
    """A sheet that is saved as CSV may leave its name at the end of the file's."""
    ending = re.search(r"(\d{4}[-_]\d{2,4})(\.[a-zA-Z]+)+$", block.grid.name)
    named = cells.parse_years(ending[1], words) if ending else None
    if named and years and named != years and named[1] - named[0] == years[1] - years[0]:
        warnings.warn(
            f"{block.grid.name}: its title says {years[0]}-{years[1]}, which is believed, but its "
            "name has other years; check them against the original download",
            stacklevel=2,
        )


def leftover(text: str, words: Vocabulary) -> str:
    """A name as it was written, less its sex, period and measure, and such words as "Table 3"."""
    _, text = cells.split_periods(text, words)
    label = read_label(text, words)
    if label.measure and label.certainty > 1:
        return ""
    kept = re.findall(r"[^\s_]+", text)
    for length in (3, 2, 1):
        for start in range(len(kept) - length + 1):
            phrase = " ".join(kept[start : start + length])
            meanings = words.meanings(phrase) if len(spaced(phrase)) > 1 else set()
            if meanings & {"female", "male", "total", "all", "sex", "year", "mx", "qx", "lx", "ex"}:
                kept[start : start + length] = [""] * length
    name = " ".join(word for word in kept if word)
    found = re.match(r"([^\W\d]+)[ .]*(?:\d[\d.]*[a-z]?\b|$)", name)
    if found and "table" in words.meanings(found[1]):
        name = name[found.end() :]
    name = name.strip(" -,:;./")
    return name if words.without_fillers(spaced(name)) or name.isupper() else ""


def differences(titles: list[tuple[str, ...]], words: Vocabulary) -> list[str]:
    """For each block, the words of its titles that the other blocks' titles do not share."""
    bare = [[leftover(line, words) for line in lines] for lines in titles]
    shared = set(bare[0]).intersection(*bare)
    own = [" ".join(line for line in lines if line not in shared).split() for lines in bare]
    while all(own) and len({name[0] for name in own}) == 1:
        own = [name[1:] for name in own]
    clauses = [" ".join(name).split(",") for name in own]  # "South Australia" keeps its last word
    while all(clauses) and len({name[-1] for name in clauses}) == 1:
        clauses = [name[:-1] for name in clauses]
    return [",".join(name).strip(" -,:;.") for name in clauses]
