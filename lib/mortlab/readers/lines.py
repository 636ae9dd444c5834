"""The lines of a text file that hold its table, and those whose breaks or separators are astray."""

import re
from dataclasses import dataclass
from functools import cached_property
from statistics import mode

from mortlab.readers import axes, cells
from mortlab.readers.age_remedies import age_between
from mortlab.readers.errors import TableError
from mortlab.readers.grids import TOP, Grid, Row, as_row
from mortlab.readers.labels import read_label
from mortlab.readers.options import Options

_MOST = 200  # lines to mend in one edit
_SEPARATORS = "\t;|,"


@dataclass(frozen=True)
class Lines:
    """A text's table, told from the shape of its lines alone, without reading its headings."""

    grid: Grid
    data: list[Row]  # the lines that look like rows of numbers
    header: Row | None
    model: Row  # a row of the usual length

    @property
    def width(self) -> int:
        return len(self.model.cells)

    @cached_property
    def known(self) -> set[tuple[int, str]]:
        """Each place with each text that a row has there."""
        return {cell for row in self.data for cell in enumerate(row.cells)}


def find_lines(grid: Grid, options: Options) -> Lines | None:
    """None for a workbook's sheet, and for a text whose lines have no usual length."""
    filled = [row for row in grid.rows if row.filled and grid.separator]
    of_ages = [row for row in filled[:TOP] if axes.ages_in(row, options)][:1]
    data = [row for row in filled if row not in of_ages and is_like_data(row, options)]
    width = mode(len(row.cells) for row in of_ages + data[::-1]) if data else 0
    whole = [row for row in data if len(row.cells) == width] or data
    if width < 2 or len(whole) < len(data) / 3:
        return None
    # A title or a note may end in a number too, but it does not adjoin the table.
    first, last = grid.rows.index(whole[0]), grid.rows.index(whole[-1])
    numbers = {row.number for row in data}
    while first > 0 and grid.rows[first - 1].number in numbers:
        first -= 1
    while last + 1 < len(grid.rows) and grid.rows[last + 1].number in numbers:
        last += 1
    data = [row for row in grid.rows[first : last + 1] if row.number in numbers]
    above = [row for row in grid.rows[:first] if len(row.filled) > 1]
    # Under the headings there may be a line of units, or one that names the table.
    headed = [row for row in above[-3:] if "age" in _roles(row, options)]
    return Lines(
        grid, data, next(iter(of_ages + headed[-1:] + above[-1:]), None), whole[len(whole) // 2]
    )


def _roles(row: Row, options: Options) -> list[str | None]:
    return [options.role_of(text) or read_label(text, options.words).role for text in row.cells]


def is_like_data(row: Row, options: Options) -> bool:
    """Whether a line is no title, heading or note: it ends in a value, or mostly holds numbers."""
    if options.words.begins("note", row.at(0)) or row.at(0).startswith(("*", "# ")):
        return False
    texts = [text for text in row.cells if text]
    numbers = [text for text in texts if re.fullmatch(r"[-+<.,]*\d[-+.,\d]*", text)]
    values = [text for text in numbers if not _is_year(text, options)]
    if len(texts) == 1 and not numbers:
        is_fused = re.fullmatch(r"\d.{0,30}\d[.,]\d+", texts[0])  # an age and its number
        return bool(is_fused or cells.parse_age(texts[0], options.words))
    return bool(values) and (texts[-1] in values or len(numbers) > len(texts) / 2)


def _is_year(text: str, options: Options) -> bool:
    return bool(re.fullmatch(r"\d{4}(-\d+)?", text) and read_label(text, options.words).years)


def refuse_other_separators(grid: Grid, options: Options, in_headings: bool = False) -> None:
    """A row that was typed with another separator is one cell, and would pass for a note."""
    others = _SEPARATORS.replace(grid.separator, "")
    lone = [row for row in grid.rows if len(row.cells) == 1 and re.search(f"[{others}]", row.text)]
    lone = [row for row in lone if in_headings or re.search(r"\d$", row.text)]
    if not lone or not (lines := find_lines(grid, options)):
        return
    edits, has_commas = {}, any("," in text for text in lines.model.cells)
    for row in lone[:_MOST]:
        separator = next(each for each in others if each in row.text)
        if cells.is_number(row.text) or (separator == "," and has_commas):
            continue
        texts = [text.strip() for text in row.text.split(separator)]
        is_header = in_headings or "age" in _roles(Row(row.number, texts), options)
        is_header &= grid.rows.index(row) + 1 == grid.rows.index(lines.data[0])
        if len(texts) == lines.width and (is_header or _is_familiar(texts, lines, options)):
            edits[grid.address(row.number)] = as_row(texts)
    if edits:
        fault = f"{next(iter(edits))} is not separated by {grid.separator!r}, as other rows are"
        call = options.editing(edits)
        raise TableError(f"{grid.name}, {fault}; give {call}", axes.likely_headings(grid))


def _is_familiar(texts: list[str], lines: Lines, options: Options) -> bool:
    """Whether each text could stand in its column. A word must be there in another row."""
    for place, (text, model) in enumerate(zip(texts, lines.model.cells, strict=True)):
        is_number = cells.is_number(text) or cells.parse_age(text, options.words) is not None
        if is_number and re.search(r"\d", model):
            if _is_year(model, options) and not _is_year(text, options):
                return False
        elif (place, text) not in lines.known:
            return False
    return True


def refuse_misplaced_breaks(lines: Lines, options: Options) -> None:
    """Refuse rows that have run together on one line, or were broken over two."""
    grid, faults, edits = lines.grid, [], dict[str, str]()
    first, last = grid.rows.index(lines.data[0]), grid.rows.index(lines.data[-1])
    near = [row for row in grid.rows[max(first - 3, 0) : last + 3] if row.filled]
    for index, row in enumerate(near):
        line = grid.address(row.number)
        if len(row.cells) == lines.width or line in edits or len(edits) > _MOST:
            continue
        if halves := _parted(near, index, lines, options):
            faults.append(f"{line} holds two rows, which have run together")
            edits[line] = " | ".join(map(as_row, halves))
        elif whole := _rejoined(near, index, lines.model, options):
            faults.append(f"{line} is broken in two, and goes on in the next")
            edits |= {line: as_row(whole), grid.address(near[index + 1].number): ""}
    if faults:
        call = options.editing(edits)
        if "VALUE" in call:
            call += ", with what belongs there for each VALUE"
        raise TableError(f"{grid.name}, {faults[0]}; give {call}", axes.likely_headings(grid))


def _is_like(texts: list[str], model: list[str]) -> bool:
    """Whether cells have digits where a whole row's do, and only there."""
    alike = []
    for ours, theirs in zip(texts, model, strict=True):
        if not (cells.is_missing(ours) or cells.is_missing(theirs)):
            alike.append(bool(re.search(r"\d", ours)) == bool(re.search(r"\d", theirs)))
    return bool(alike) and all(alike)


def _is_header(row: Row, model: Row, options: Options) -> bool:
    return row.number < model.number and read_label(row.at(0), options.words).role is not None


def _parted(rows: list[Row], index: int, lines: Lines, options: Options) -> list[list[str]]:
    """The two rows in a line. With no separator between them, they share a cell."""
    texts, model, width = rows[index].cells, lines.model, lines.width
    if len(texts) not in (2 * width - 1, 2 * width) or not any(texts[width:]):
        return []
    head, tail = texts[: width - 1], texts[1 - width :]
    are_alike = [_is_like(head, model.cells[:-1]), _is_like(tail, model.cells[1:])]
    if not lines.grid.separator.strip(" ") and not _is_header(rows[index], model, options):
        # A label of several words is several cells, so more must be alike.
        are_alike = [all(are_alike) and _is_like([texts[width - 1]], model.cells[-1:])]
    if not any(are_alike):
        return []
    if len(texts) == 2 * width:
        return [texts[:width], texts[width:]] if sum(map(bool, texts[width:])) > 1 else []

    shared = texts[width - 1]
    for start in _likely_starts(rows, index, options):
        if start and shared.endswith(start):
            return [[*head, shared.removesuffix(start)], [start, *tail]]
    # In a narrow table, a comma or two in the numbers would give as many cells.
    is_clear = width > 3 or (width == 3 and lines.grid.separator != ",")
    is_clear |= _is_header(rows[index], model, options) and cells.is_number(texts[-1])
    return [[*head, "VALUE"], ["VALUE", *tail]] if is_clear else []


def _likely_starts(rows: list[Row], index: int, options: Options) -> list[str]:
    """What the first cell of a row after this one may be: the next age, or a repeated label."""
    before = [row.at(0) for row in rows[max(index - 20, 0) : index + 1]]
    after = [row.at(0) for row in rows[index + 1 : index + 20]]
    ages = [
        age_between([*before, "?", *after], len(before), options),
        age_between([*after[::-1], "?", *before[::-1]], len(after), options),  # oldest first
    ]
    if found := [age for age in ages if age]:
        return [*found, *(age.removesuffix("+") for age in found)]
    return [text for text in before + after if (before + after).count(text) > 1]


def _rejoined(rows: list[Row], index: int, model: Row, options: Options) -> list[str]:
    """A short line and the next as one row, unless they are among others as short."""
    first, width = rows[index].cells, len(model.cells)
    second = rows[index + 1].cells if index + 1 < len(rows) else []
    around = [row.cells for row in rows[max(index - 1, 0) : index + 3]]
    if not second or rows[index + 1].number != rows[index].number + 1:
        return []
    if max(len(first), len(second)) >= width:
        return []
    if sum(len(texts) == len(first) == len(second) for texts in around) > 2:
        return []
    texts = first + second
    if len(texts) == width + 1 and not (first[-1] and second[0]):  # the break is beside a separator
        texts = [*first[:-1], first[-1] + second[0], *second[1:]]
    if len(texts) != width:
        return []
    return texts if _is_header(rows[index], model, options) or _is_like(texts, model.cells) else []
