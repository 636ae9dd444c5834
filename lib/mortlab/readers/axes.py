"""Where a grid's ages are: down one or more columns, or across a row."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace
from itertools import islice, pairwise
from statistics import mode

from mortlab.readers import cells
from mortlab.readers.age_remedies import age_remedy_down
from mortlab.readers.errors import TableError
from mortlab.readers.grids import (
    RARE_SEPARATORS,
    SEPARATORS,
    TOP,
    Grid,
    Row,
    column_name,
    text_grid,
)
from mortlab.readers.labels import EXACT, read_label
from mortlab.readers.options import Options, listed

NO_ROWS = "has a header but no rows of data; it may be cut off, so download it again"
_QUOTED_LINE = re.compile(r'^"((?:[^"\r\n]|"")*)"(?=\r?$)', re.MULTILINE)
_SAMPLE = 400  # the rows by which a column is judged


@dataclass(frozen=True)
class Axis:
    """The columns that hold ages, or those that are headed by them."""

    places: list[int]
    across: bool = False
    start: int = 0  # no row before this one holds data
    named: bool = True
    plain: dict[int, str] = field(default_factory=dict)  # in a plain table, its columns' roles


def delimited_grid(text: str, name: str, options: Options) -> Grid:
    """Cut a text at whichever separator shows its ages, or else gives the most regular rows."""
    text = _without_line_quotes(text)
    if "," in text[:2000] and not re.search(r";(?!;*\r?$)", text[:20_000], re.MULTILINE):
        text = re.sub(r";+(?=\r?$)", "", text, flags=re.MULTILINE)  # a spreadsheet's empty columns
    merits = {SEPARATORS[0]: (0, 0)}
    for separator in SEPARATORS:
        if separator.strip(" ") and separator not in text:
            continue
        top = text_grid(text, name, separator, options, _SAMPLE)
        lengths = Counter(len(row.cells) for row in top.rows if len(row.filled) > 1)
        regular = max(lengths.values(), default=0)
        axis = find_axis(top, options)
        uncut = any(len(row.cells) == 1 and re.search(r"\d$", row.text) for row in top.rows[1:])
        if regular < 2 and uncut:
            axis, regular = None, 0  # only one line has this separator
        if separator.strip(" ") and axis and axis.named:
            merits[separator] = (3, 0)
            break
        if not separator.strip(" "):  # any heading splits into words, so spaces must show more
            marked = max(count for _, count in merits.values())
            is_marked = marked > len(top.rows) * 0.8
            if axis and is_marked and re.search("[,;].*[,;]", top.rows[axis.start - 1].at(0)):
                axis = None  # that heading is a whole row of them
            if axis is None or (is_marked and (regular < marked or not axis.named)):
                regular, axis = min(regular, 1), None
        merits[separator] = (0 if axis is None else 1 + axis.named, regular)
    best = max(merits, key=lambda each: merits[each])
    if not merits[best][0] and text.count('"') % 2:  # an open quotation mark hides the ages
        best = delimited_grid(text[:20_000].replace('"', ""), name, options).separator
    for separator in RARE_SEPARATORS if not merits[best][0] else ():
        axis = find_axis(text_grid(text, name, separator, options, _SAMPLE), options)
        if axis and axis.named:
            best = separator
    return text_grid(text, name, best, options)


def _without_line_quotes(text: str) -> str:
    """A spreadsheet that has put each line into one cell saves it within quotation marks."""
    top = [line for line in text[:20_000].splitlines()[:-1] if line]
    others = [line for line in top if not _QUOTED_LINE.fullmatch(line)]
    if len(others) >= len(top) * 0.1 or any(re.search(r"[,;\t]", line) for line in others):
        return text
    return _QUOTED_LINE.sub(lambda line: line[1].replace('""', '"'), text)


def unpacked(grid: Grid, options: Options) -> Grid:
    """A sheet cut into cells, if a spreadsheet has put each line of a text file into one."""
    full = [row for row in grid.rows if row.filled]
    if not full or sum(row.filled == [0] for row in full) < len(full) * 0.95:
        return grid
    text = "\n".join(" ".join(row.cells).strip() for row in grid.rows)
    try:
        cut = delimited_grid(text, grid.name, options)
    except ValueError:  # prose, with a stray quotation mark
        return grid
    numeric = [row for row in cut.rows if len(row.cells) > 1 and cells.is_number(row.cells[-1])]
    return replace(cut, sheet=grid.sheet) if len(numeric) > len(full) / 2 else grid


def find_axis(grid: Grid, options: Options) -> Axis | None:
    """The ages of a grid, by their heading or else by their look; None if there are none."""
    across = _ages_across(grid, options)
    down = _headed_columns(grid, options)
    if down and across and down.start <= across.start and down.places[0] in across.places:
        return across  # the word "age" stands over the row of ages
    if down or "age" in options.columns:
        return down
    return across or _unheaded_column(grid, options)


def is_row_of_ages(row: Row, axis: Axis, options: Options) -> bool:
    return len(ages_in(row, options)) > len(axis.places) / 2


def ages_in(row: Row, options: Options) -> list[int]:
    """The places in a row that hold a run of ages, of which one may be mistyped."""
    ages, others = {}, 0
    for place in row.filled:
        age = cells.parse_age(row.cells[place], options.words)
        if age and age[0] % 1 == 0 and age[0] <= 130:
            ages[place] = age[0]
        elif ages and cells.is_number(row.cells[place]):
            others += 1
        if others > 1:
            return []
    steps = [later - age for age, later in pairwise(dict.fromkeys(ages.values()))]
    worded = sum(not cells.is_number(row.cells[place]) for place in ages)
    if worded > len(ages) / 2:
        return list(ages) if len(steps) >= 2 + 2 * others else []
    irregular = sum(step not in (1, 4, 5, 10) for step in steps)
    is_run = len(steps) >= 9 and irregular <= min(3, len(steps) // 8)
    return list(ages) if is_run and max(ages.values()) >= 30 else []


def _ages_across(grid: Grid, options: Options) -> Axis | None:
    for index, row in enumerate(grid.rows[:TOP]):
        if len(row.cells) > 2 and (places := ages_in(row, options)):
            return Axis(places, across=True, start=index)
    return None


def _headed_columns(grid: Grid, options: Options) -> Axis | None:
    """The columns with a word for age above them, and ages below it."""
    named = [cells.tidy(heading).casefold() for heading in options.columns.get("age", [])]
    found: dict[int, tuple[int, int]] = {}  # how surely, and the first row of ages
    end = TOP
    for index, row in enumerate(grid.rows[:TOP]):
        for place, cell in enumerate(row.cells if index < end else []):
            if named:
                chosen = cell.casefold() in named or column_name(place).casefold() in named
                certainty = EXACT if chosen else 0
            elif cell and not cells.is_number(cell) and not options.role_of(cell):
                label = read_label(cell, options.words)
                certainty = label.certainty if label.role == "age" else 0
                if re.search(r"\bcode\b", cell, re.I):
                    certainty = min(certainty, 1)
                if index and certainty < EXACT and cells.parse_age(cell, options.words):
                    continue  # "Age 1-4" is one of the ages, and not their heading
            else:
                continue
            if certainty > found.get(place, (0, 0))[0]:
                start = index if cell.casefold() not in named and named else index + 1
                first = _first_age(grid, start, place, certainty == EXACT, options)
                if first is not None:
                    found[place], end = (certainty, first), min(end, first)
    if not found:
        return None
    best = max(certainty for certainty, _ in found.values())
    places = sorted(place for place, (certainty, _) in found.items() if certainty == best)
    whole = [place for place in places if not _has_fractions(grid, found[place][1], place)]
    places = whole or places  # beside the ages, an x that heads decimals is something else
    variety = {place: len({row.at(place) for row in grid.rows[:_SAMPLE]}) for place in places}
    if max(variety.values()) > 15:  # "Age interval" may head the widths 1, 4, 5, 5, ...
        places = [place for place in places if variety[place] > 7]
    return Axis(places, start=min(found[place][1] for place in places))


def _has_fractions(grid: Grid, start: int, place: int) -> bool:
    texts = [row.at(place) for row in grid.rows[start : start + 10]]
    return sum(bool(re.fullmatch(r"\d+[.,]\d*[1-9]\d*", text)) for text in texts) > len(texts) / 2


def _first_age(grid: Grid, start: int, place: int, sure: bool, options: Options) -> int | None:
    """The first row of ages under a heading, if ages are what lies there."""
    firsts: dict[str, int] = {}
    for index, row in enumerate(islice(grid.rows, start, None), start):
        if row.at(place) and len(row.cells) > 1:
            firsts.setdefault(row.at(place), index)
        if len(firsts) == 10:
            break
    ages = {index: cells.parse_age(text, options.words) for text, index in firsts.items()}
    rows = [index for index, age in ages.items() if age and (sure or age[0] % 1 == 0)]
    if are_rates([text for text, index in firsts.items() if ages[index]]):
        return None
    return rows[0] if rows and (sure or len(rows) > len(ages) / 2) else None


def are_rates(texts: list[str]) -> bool:
    """Whether what passes for ages are rates, under a title that ends with the word "age"."""
    return len(texts) > 2 and all(re.match(r"0?[.,]\d*[1-9]", text) for text in texts)


def _unheaded_column(grid: Grid, options: Options) -> Axis | None:
    """The column that can only be ages, under a blank heading or one in an unknown language."""
    runs = _rising_columns(grid)
    worded, bare = [], []
    for place, (start, numbers) in runs.items():
        texts = {row.at(place) for row in grid.rows[start:] if len(row.filled) > 1}
        ages = [text for text in texts if cells.parse_age(text, options.words)]
        headings = [read_label(row.at(place), options.words) for row in grid.rows[:start][-1:]]
        if len(ages) < len(numbers) * 0.8 or any(label.role for label in headings):
            continue
        if sum(not cells.is_number(text) for text in ages) > len(ages) / 2:
            worded.append(place)
        elif numbers[0] != 1 and numbers[-1] >= 50:  # R numbers its rows from 1
            bare.append(place)
    if not worded and any(numbers != runs[bare[0]][1] for _, numbers in runs.values() if bare):
        return None  # one of them may only number the rows
    places = worded or bare
    if not places:
        return None
    start = runs[places[0]][0]
    above = cells.parse_age(grid.rows[start - 1].at(places[0]), options.words) if start else None
    if above == (0, 1):  # "Under one year" has no digit
        start -= 1
    return Axis(places, start=start, named=bool(worded))


def _rising_columns(grid: Grid) -> dict[int, tuple[int, list[int]]]:
    """For each column whose cells hold whole numbers spaced like ages, its first row and those."""
    runs = {}
    width = max((len(row.cells) for row in grid.rows[:_SAMPLE]), default=0)
    for place in range(min(width, 60)):
        firsts: dict[int, int] = {}
        for index, row in enumerate(grid.rows):
            text = row.at(place)
            found = re.match(r"(\D{0,12})(\d{1,3})(?![\d.,])", text) if len(text) < 30 else None
            if found and len(row.filled) > 1:
                under = re.search(r"<|less|under|lt", found[1], re.I)
                firsts.setdefault(0 if under else int(found[2]), index)
            elif index > _SAMPLE and not firsts:
                break
        too_old = [number for number in firsts if number > 130]
        if len(too_old) == 1:  # a slip, or a code for the open group
            del firsts[too_old[0]]
        numbers = sorted(firsts)
        steps = [later - number for number, later in pairwise(numbers)]
        in_order = sum(later > number for number, later in pairwise(firsts))
        if not all(cells.is_number(grid.rows[index].at(place)) for index in firsts.values()):
            in_order = len(steps)  # ages in words may come in any order
        regular = sum(step in (1, 4, 5, 10) for step in steps)
        if len(steps) >= 4 and min(in_order, regular) > 0.85 * len(steps) and numbers[-1] <= 130:
            runs[place] = min(firsts.values()), numbers
    return runs


def _likely_header(grid: Grid) -> Row:
    """The first row that is about as wide as the table, for a message."""
    rows = [row for row in grid.rows[:TOP] if row.filled]
    width = mode([len(row.filled) for row in rows if len(row.filled) > 1] or [1])
    full = (row for row in rows if len(row.cells) >= width and len(row.filled) >= width / 2)
    return next(full, Row(0, []))


def likely_headings(grid: Grid) -> str:
    """What stands in and just around the likely header, for a message."""
    header = _likely_header(grid)
    near = [row for row in grid.rows[:TOP] if abs(row.number - header.number) <= 2]
    wordy = [
        row for row in near if len(row.filled) > 1 and not any(map(cells.is_number, row.cells))
    ]
    rows = [row for row in near if row == header or row in wordy]
    return listed([text for row in rows for text in row.cells], 20)


def _ages_within(header: Row, options: Options) -> dict[int, str]:
    """The ages in a run of headings that are otherwise alike, such as Rate0, Rate1 and Rate5."""
    runs: dict[tuple[str, str], dict[int, str]] = {}
    for place, text in enumerate(header.cells):
        if found := re.fullmatch(r"(\D+?)(\d{1,3}(?:-\d{1,3}|\+)?)(\D*)", text):
            runs.setdefault((found[1], found[3]), {})[place] = found[2]
    ages = max(runs.values(), key=len, default={})
    if len(ages_in(Row(0, list(ages.values())), options)) > 4:
        return ages
    return dict.fromkeys(ages, "VALUE") if len(ages) > 9 else {}  # codes, as in Deaths1


def refuse_without_ages(grid: Grid, options: Options) -> TableError:
    """The error for a grid in which no ages were found."""
    rows, header = [row for row in grid.rows[:TOP] if row.filled], _likely_header(grid)
    headings = likely_headings(grid)
    named = [heading.casefold() for heading in options.columns.get("age", [])]
    for index, row in enumerate(rows):
        for place in row.filled if len(row.filled) > 1 else []:
            label = read_label(row.cells[place], options.words)
            if row.cells[place].casefold() not in named and (named or label.role != "age"):
                continue
            # The heading may be repeated in each row of headings.
            under = [r for r in rows[index + 1 :] if r.at(place) not in ("", row.cells[place])]
            below = [each.at(place) for each in under]
            if not below:
                return TableError(f"{grid.name} {NO_ROWS}", headings)
            remedy = age_remedy_down(grid, under, under[0], place, options)
            return TableError(
                f"{grid.name} has no age-specific mortality: {row.cells[place]!r} holds "
                f"{listed(below, 4)}, which cannot be read as ages; {remedy}",
                headings,
            )
    remedy = "Download a table by age, or save it again with its ages"
    if len(rows) > 10 and all(len(row.filled) == 1 for row in rows):
        remedy = "Each line has one cell; set the ages and their numbers side by side, in columns"
    if runs := _rising_columns(grid) or _rising_columns(replace(grid, rows=grid.rows[::-1])):
        place = max(runs, key=lambda place: (runs[place][1][0] != 1, bool(header.at(place))))
        is_word = bool(re.search(r"[^\W\d]", header.at(place)))
        unique = is_word and header.cells.count(header.at(place)) == 1
        heading = header.at(place) if unique else column_name(place)
        remedy = f"If {heading!r} holds the ages, give {options.naming(age=heading)}"
        if re.fullmatch(r"\d+( [\d.,]+)+", grid.rows[runs[place][0]].at(place)):
            remedy = "Several numbers share each cell, as in a printed listing; save it as CSV"
    elif ages := _ages_within(header, options):
        edits = {grid.address(header.number, place): age for place, age in ages.items()}
        remedy = f"If the ages are within the headings, give {options.editing(edits)}"
    elif len(header.filled) > 10 and all(map(cells.is_number, header.cells[1:])):
        remedy += f", or to add a row of ages {options.adding(grid.sheet, header.number - 1)}"
    fault = "has no age-specific mortality that can be recognised, since no ages were found"
    if named:
        fault = f"has no column {options.columns['age'][0]!r} of ages"
    return TableError(f"{grid.name} {fault}. {remedy}", headings)
