"""What to call when an age cannot be read. An age is proposed only if its neighbours show it."""

import math
import re
from datetime import datetime, timedelta
from itertools import groupby, pairwise
from statistics import mode

from mortlab.readers import cells
from mortlab.readers.grids import Grid, Row, column_name
from mortlab.readers.options import Options

Age = tuple[float, float]  # its start and its width
_MONTHS = "jan|ene f[eé]v|feb m[aä]r a[pvb]r ma[yij] jun|juin jul|juil aug|ago sep|set o[cku]t nov"
_MONTHS += " de[cz]|déc|dic"


def age_fault(text: str) -> str:
    return f"the age {text!r} is a date" if cells.is_date(text) else f"cannot read {text!r}"


def age_remedy_down(grid: Grid, rows: list[Row], row: Row, place: int, options: Options) -> str:
    """What to do about an age that cannot be read, in one of the rows of a table."""
    others = [each for each in rows if each.at(place) and _has_value_beside(each, place)]
    rows = sorted([row, *(each for each in others if each.number != row.number)])
    texts, index = [each.at(place) for each in rows], rows.index(row)
    line, cell = grid.address(row.number), grid.address(row.number, place)
    if remedy := if_displaced(grid, row, place, age_between(texts, index, options), options):
        return remedy
    remedy = age_remedy(texts, index, line, cell, options)
    is_last = 0 < index == len(rows) - 1
    if is_last and not row.at(place) and len(row.filled) < len(rows[index - 1].filled) - 1:
        slipped = f"{column_name(row.filled[-1])} runs a row past the others"
        return f"{slipped}, so if it has slipped down, move it back in the file; else {remedy}"
    return remedy


def if_displaced(grid: Grid, row: Row, place: int, age: str | None, options: Options) -> str:
    """The remedy for a row that has the age that it should have, but in another column."""
    wanted = cells.parse_age(age, options.words) if age else None
    for other in [beside for beside in (place - 1, place + 1) if beside in row.filled]:
        found = cells.parse_age(row.cells[other], options.words)
        if found and wanted and found[0] == wanted[0]:
            edit = options.editing({grid.address(row.number): "VALUE"})
            return (
                f"its age is in {column_name(other)}, so its cells are out of place; give {edit}, "
                "with them in their right order for VALUE, parted by semicolons"
            )
    return ""


def _has_value_beside(row: Row, place: int) -> bool:
    texts = [row.cells[other] for other in row.filled if other != place]
    return any(cells.is_number(text) or cells.is_missing(text) for text in texts)


def age_remedy(texts: list[str], index: int, line: str, cell: str, options: Options) -> str:
    """What to do about one of a run of ages that cannot be read, in this `line` and `cell`."""
    text, leave_out = texts[index], options.editing({line: ""})
    if cells.is_date(text):
        groups = {each: _group_behind(each) for each in texts if cells.is_date(each)}
        example = options.editing({date: group or "VALUE" for date, group in groups.items()})
        cause = "a spreadsheet turns 1-4 and 10-14 into dates"
        return f"{cause}; say which ages they were, as in {example}"
    found = re.fullmatch(r"(\d+)(?: ?- ?\d+)? ?([^\W\d][^\d()]*)", text)
    if found and options.words.begins("part of a year", found[2]):
        return f"keep one row for the whole first year, and leave out its parts with {leave_out}"
    if (unknown := _unknown_word(text, texts)) and not options.words.meanings(unknown[0]):
        return f"if {unknown[0]!r} means {unknown[1]!r}, give {options.wording(dict([unknown]))}"
    starts = [each for each in dict.fromkeys(texts) if re.fullmatch(r"\d+-", each)]
    if text in starts and len(starts) > 2:
        edit = options.editing({each: each.removesuffix("-") for each in starts})
        return f"if each group runs to the next, as Stata writes them, give {edit}"
    numbered = [each for each in dict.fromkeys(texts) if re.search(r"\d", each)]
    unread = [each for each in numbered if not cells.parse_age(each, options.words)]
    if text in unread and len(unread) > max(2, len(numbered) / 2):
        edit = options.editing({each: _age_within(each, options) for each in unread[:200]})
        return f"say which ages they are, written as 0, 1-4, <1 or 85+, as in {edit}"
    age = age_between(texts, index, options)
    if age and age.endswith("+") and not re.search(r"\d", text):
        age = None  # a word below a table may be its total
    is_unique = bool(re.search(r"[^\W\d]|[<>]", text))  # other cells may hold a sign or a number
    target = text if is_unique else cell
    if is_unique and cells.is_missing(text):  # as a number may be
        target = f"{cell.rpartition(', ')[2]}: {text}"
    edit = options.editing({target: age or "VALUE"})
    if age:
        return f"if it is {age}, give {edit}, or if it is no part of the table give {leave_out}"
    correct = f"give {edit}, with its ages for VALUE, written as 0, 1-4, <1 or 85+"
    drop = f"if it is no part of the table give {leave_out}"
    return f"{correct}, or {drop}" if re.search(r"\d", text) else f"{drop}, or else {correct}"


def _age_within(text: str, options: Options) -> str:
    """The age with which a long label ends, after its last comma or colon."""
    ending = re.split(r"[,:] ", text)[-1]
    return ending if cells.parse_age(ending, options.words) else "VALUE"


def _unknown_word(text: str, texts: list[str]) -> tuple[str, str] | None:
    """A word in an age, and what its place among the numbers suggests that it means."""
    if found := re.fullmatch(r"\d+ ([^\W\d]+) \d+", text):
        return found[1], "to"
    found = re.fullmatch(r"(\D*?) ?(\d+)(?: ?- ?\d+)?\+? ?(\D*)", text)
    word = found and (found[3] or found[1])
    if not (found and word and word[0].isalpha()) or re.search(r"[^\w]", found[1]):
        return None
    if len({each for each in texts if word in each}) > 2:
        return word, "years"
    is_oldest = found[3] and len(word) > 1 and int(found[2]) >= 65
    return (word, "and over") if is_oldest else None


def mistyped_age(texts: list[str], suspects: list[int], options: Options) -> tuple[int, str] | None:
    """The first suspect among one table's ages that stands in a gap, and the age for that gap."""
    starts = [(cells.parse_age(text, options.words) or (math.nan,))[0] for text in texts]
    for index in suspects:
        label = age_between([*texts[:index], "?", *texts[index + 1 :]], index, options)
        age = cells.parse_age(label, options.words) if label else None
        before, after = [-1, *starts][index], [*starts, math.inf][index + 1]
        if label and age and age[0] not in starts and before < age[0] < after:
            return index, label
    return None


def age_between(texts: list[str], index: int, options: Options) -> str | None:
    """The ages that the labels on either side of this one leave for it, if that is clear."""
    own = texts[index]
    earlier = _runs([text for text in texts[:index][-400:] if text != own])
    later = _runs([text for text in texts[index:][:400] if text != own])
    if earlier and later and earlier[-1][0] == later[0][0]:
        return later[0][0]
    # Each age may have several rows, as for the sexes. The label then completes the shorter run.
    usual = mode([length for _, length in earlier + later] or [1])
    short = [text for text, length in [*earlier[-1:], *later[:1]] if length < usual]
    if short or (usual > 1 and texts.count(own) == 1):
        return short[0] if len(short) == 1 else None

    before, after = (
        [cells.parse_age(text, options.words) for text, _ in side] for side in (earlier, later)
    )
    if after and after[0] is None:
        return None
    starts = [age[0] for age in before + after if age]
    step = mode([second - first for first, second in pairwise(starts)] or [0])
    return _gap(before[-1] if before else None, after[0] if after else None, step)


def _runs(texts: list[str]) -> list[tuple[str, int]]:
    """Each label with the number of rows in a row that have it."""
    return [(text, len(list(run))) for text, run in groupby(texts)]


def _gap(last: Age | None, after: Age | None, step: float) -> str | None:
    """The label that belongs between two ages, in one table or at its ends."""
    starts_again = bool(last and after and after[0] < last[0])
    if not last or math.isinf(last[1]) or (starts_again and after and after[0] > 0):
        return {1.0: "0", 5.0: "0-4"}.get(after[0]) if after else None
    start, width = last
    is_bare = math.isnan(width)
    if is_bare:  # groups of five years start with those of ages 0 and 1-4
        width = {0.0: 1, 1.0: 4}.get(start, step) if step > 1 else step
    start += width
    if width <= 0:
        return None
    if not after or starts_again:
        return f"{start:g}+"
    end = after[0] - 1
    if end < start or (is_bare and end - start >= step):
        return None
    is_named_by_start = end == start or (is_bare and math.isnan(after[1]))
    return f"{start:g}" if is_named_by_start else f"{start:g}-{end:g}"


def _group_behind(date: str) -> str | None:
    """The age group that became this date: 1-4 from 04-Jan, and 10-14 from 2014-10-01."""
    if serial := re.fullmatch(r"(\d{5})(\.0)?", date):  # days, as a spreadsheet counts them
        date = f"{datetime(1899, 12, 30) + timedelta(int(serial[1])):%Y-%m-%d}"
    numbers = [int(number) for number in re.findall(r"\d+", date)[:3]]
    for month, name in enumerate(_MONTHS.split(), 1):
        numbers += [month] if re.search(rf"(?<![a-z])({name})", date.lower()) else []
    years = [number for number in numbers if number > 1900]
    rest = [number for number in numbers if number < 100]
    if years and years[0] % 100 in (14, 15, 19) and sorted(rest)[:1] == [1]:
        rest = [max(rest), years[0] % 100]
    return "{}-{}".format(*sorted(rest)) if len(rest) == 2 else None
