"""Changes to a grid before it is read: the user's, and the rows that no life table can use."""

import csv
import io
import re
import warnings
from dataclasses import replace

from mortlab.readers import cells, ragged
from mortlab.readers.grids import Grid, Row, column_name
from mortlab.readers.options import PARTNER, Options
from mortlab.readers.vocabulary import spaced

_PLACE = re.compile(
    r"(?:sheet (?P<sheet>.+?), )?(?:rows? (?P<first>\d+)(?:-(?P<last>\d+))?)?"
    r"(?:, )?(?P<column>column [A-Z]+)?"
)
_OPEN_QUOTES = re.compile(r"open quotes from row (\d+)")
_CELLS_PAST = re.compile(r"cells past (column [A-Z]+)")
_WITHIN = re.compile(r"(column [A-Z]+): (.*)")
_AFTER = re.compile(r"(?:sheet (?P<sheet>.+?), )?after row (?P<row>\d+)")
_MOST_PARTS = 20  # of the first year of life


def without_open_quotes(text: str, name: str, options: Options) -> str:
    """The text less the quotation marks that ``edit=`` says are not closed on their own line."""
    for target, _ in _own_edits(options):
        if found := _OPEN_QUOTES.fullmatch(target):
            lines = list(io.StringIO(text, newline=None))
            start = int(found[1]) - 1
            if not any(line.count('"') % 2 for line in lines[start:]):
                raise _nothing_to_change(target, name)
            text = "".join([*lines[:start], *map(_without_open_quote, lines[start:])])
    return text


def _without_open_quote(line: str) -> str:
    quoted_cell = r'"[^"]*"(?=[\s,;|]|$)'
    return re.sub(rf'({quoted_cell})|"', r"\1", line) if line.count('"') % 2 else line


def edited(grids: list[Grid], name: str, options: Options) -> list[Grid]:
    """The grids with the changes given in ``edit=``. Each must find something to change."""
    for target, text in _own_edits(options):
        if "VALUE" in re.split(r" *[;|] *", text):
            raise ValueError(f"edit= still has VALUE for {target!r}; type what belongs there")
        if _OPEN_QUOTES.fullmatch(target) and not grids[0].sheet:
            continue
        changed = [_with_edit(grid, target, text) for grid in grids]
        if changed == grids:
            raise _nothing_to_change(target, name)
        grids = changed
    return grids


def _own_edits(options: Options) -> list[tuple[str, str]]:
    """The edits for the file being read, and not for its partner."""
    return [
        (target.removeprefix(PARTNER), text)
        for target, text in options.edits.items()
        if target.startswith(PARTNER) == options.is_partner
    ]


def _nothing_to_change(target: str, name: str) -> ValueError:
    return ValueError(
        f"edit= finds nothing to change at {target!r} in {name}; leave it out, or give a cell's "
        'whole text, or a place such as "row 7", "column C" or "sheet 2020, row 7, column C"'
    )


def _with_edit(grid: Grid, target: str, text: str) -> Grid:
    if after := _AFTER.fullmatch(target):
        is_here = after["sheet"] in (None, grid.sheet)
        return _with_rows(grid, int(after["row"]), text, target) if is_here else grid
    first_line, *more = _lines(text)
    if more and (one := re.fullmatch(r"(sheet .+?, )?(row \d+)", target)):
        grid = _with_edit(grid, target, first_line)
        return _with_edit(grid, f"{one[1] or ''}after {one[2]}", "|".join(more))
    width = max((len(row.cells) for row in grid.rows), default=0)
    places = {column_name(place): place for place in range(width)}
    past, within = _CELLS_PAST.fullmatch(target), _WITHIN.fullmatch(target)
    place, old, new = _PLACE.fullmatch(target), cells.tidy(target), cells.tidy(text)

    def changed(row: Row) -> list[str]:
        if target == "missing cells":
            return [row.at(index) for index in range(width)]
        if past and past[1] in places and new in places:
            return ragged.joined(row, places[new], places[past[1]] + 1, grid.separator)
        if within:
            sought = places.get(within[1]), within[2]
            return [new if (i, cell) == sought else cell for i, cell in enumerate(row.cells)]
        if place is None or not (place["first"] or place["column"]):
            return [new if cell == old else cell for cell in row.cells]
        first, last = place["first"] or row.number, place["last"] or place["first"] or row.number
        if place["sheet"] not in (None, grid.sheet) or not int(first) <= row.number <= int(last):
            return row.cells
        if column := place["column"]:
            return [new if column_name(i) == column else cell for i, cell in enumerate(row.cells)]
        return _written(new, target) or [""] * len(row.cells)

    return replace(grid, rows=[Row(row.number, changed(row)) for row in grid.rows])


def _with_rows(grid: Grid, after: int, text: str, target: str) -> Grid:
    """Added rows are numbered on from the last, so that the file's own keep their numbers."""
    numbers = [0, *(row.number for row in grid.rows)]
    if after not in numbers:
        return grid
    lines = enumerate(_lines(text), max(numbers) + 1)
    added = [Row(number, _written(line, target)) for number, line in lines]
    place = numbers.index(after)
    return replace(grid, rows=[*grid.rows[:place], *added, *grid.rows[place:]])


def _lines(text: str) -> list[str]:
    """The rows that the user has typed, which are parted by bars outside any quotes."""
    return re.findall(r'(?:"[^"]*"|[^|])+', text) or [""]


def _written(line: str, target: str) -> list[str]:
    """The cells of a row that the user has typed."""
    try:
        written = next(csv.reader([cells.tidy(line)], delimiter=";", skipinitialspace=True))
    except csv.Error:
        raise ValueError(f"edit= has too long a text for {target!r}; shorten it") from None
    return [cell.strip() for cell in written]


def without_parts_of_first_year(grid: Grid, options: Options) -> Grid:
    """Japan's tables give the first weeks and months of life, and then start again from age 0."""
    part = re.compile(rf"0 {options.words.pattern('part of a year').pattern}")
    left_out: list[int] = []
    start = None
    for index, row in enumerate(grid.rows):
        label, beside, *_ = [*filter(None, row.cells[:4]), "", ""]
        if not re.match(r"0(?![\d.,])", label):
            continue
        if label == "0" and not re.fullmatch("[A-Za-z]", beside):  # M would be a sex or a rate
            label += f" {beside}"
        if part.fullmatch(spaced(label)):
            start = index if start is None else start
        elif start is not None:
            left_out += range(start, index) if index - start <= _MOST_PARTS else []
            start = None
    if not left_out:
        return grid
    warnings.warn(
        f"{grid.name}: the parts of the first year, from row {grid.rows[left_out[0]].number}, are "
        "left out, as the whole year is given",
        stacklevel=2,
    )
    return replace(grid, rows=[row for index, row in enumerate(grid.rows) if index not in left_out])
