"""Lines of a text file with too few cells or too many, and the edit that mends them."""

import re
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, pairwise
from statistics import mode

from mortlab.readers import axes, cells, lines
from mortlab.readers.errors import TableError
from mortlab.readers.grids import TOP, Grid, Row, as_row, column_name
from mortlab.readers.labels import read_label
from mortlab.readers.options import MEASURES, SOURCES, Options, listed

_MOST_REWRITTEN = 20  # rows; more than these share a cause, and one short edit is sought for it
_RESAVE = "if its numbers hold the separator, nothing shows where they end, so save it with another"


def refuse_misshapen_lines(grid: Grid, options: Options) -> None:
    """In a file that cannot be read, blame a line of the wrong length before anything else.

    Its cells are out of place, so the later stages take them for what they are not.
    """
    filled = [row for row in grid.rows if row.filled]
    if len(filled) == 1 and sum(map(cells.is_number, filled[0].cells)) > 10:
        raise ValueError(
            f"{grid.name} is all on one line; download it again, or break it into rows"
        )
    if not (found := lines.find_lines(grid, options)):
        return
    lines.refuse_other_separators(grid, options, in_headings=True)
    lines.refuse_misplaced_breaks(found, options)
    model, table = found.model, Headed(grid, found.header or found.model, options)
    if table.width != found.width and not table.could_head(model):
        raise table.refusal([row for row in found.data if len(row.cells) != table.width])
    ragged = []
    for length, rows in groupby(found.data, key=lambda row: len(row.cells)):
        run = list(rows)
        # A longer run is another table, or one that ends early, unless blank cells are lost.
        if length != found.width and (len(run) < 3 or not grid.separator.strip(" ")):
            ragged += [row for row in run if not table.could_head(row)]
    if ragged:
        raise table.refusal(ragged)


def joined(row: Row, place: int, width: int, separator: str) -> list[str]:
    """A row cut down to `width` cells, by joining the one at `place` to those that follow it."""
    if not _spare(row, width):
        return row.cells
    end, text = place + 1 + _spare(row, width), row.at(place)
    for piece in row.cells[place + 1 : end]:
        is_in_number = cells.is_number(text) and piece[:1].isdigit()
        text = cells.tidy(text + separator + ("" if is_in_number else " ") + piece)
    return [*row.cells[:place], text, *row.cells[end:]]


def _spare(row: Row, width: int) -> int:
    """How far a row's filled cells run past the headings."""
    if len(row.cells) <= width:
        return 0
    return max(max(row.filled, default=0) + 1 - width, 0)


def refuse_displaced_ages(grid: Grid, options: Options) -> None:
    """Refuse rows whose ages are not under their heading, because a text holds the separator."""
    if not grid.separator:
        return
    tables = [Headed(grid, row, options) for row in grid.rows[:TOP] if len(row.filled) > 1]
    tables = [table for table in tables if "age" in table.roles]
    if tables and (rows := tables[-1].with_later_ages()):
        raise tables[-1].refusal(rows)


@dataclass(frozen=True)
class Headed:
    """A text file's rows, measured against one row of headings."""

    grid: Grid
    header: Row
    options: Options

    @property
    def width(self) -> int:
        return len(self.header.cells)

    @property
    def headings(self) -> str:
        is_data = lines.is_like_data(self.header, self.options)
        is_of_ages = axes.ages_in(self.header, self.options)
        return "not headed" if is_data and not is_of_ages else listed(self.header.cells, 20)

    @cached_property
    def roles(self) -> list[str | None]:
        return [self._role(heading) for heading in self.header.cells]

    @cached_property
    def below(self) -> list[Row]:
        rows = self.grid.rows[self.grid.rows.index(self.header) + 1 :]
        return [row for row in rows if sum(map(bool, row.cells)) > 1]

    def _role(self, heading: str) -> str | None:
        if cells.is_number(heading) or cells.parse_age(heading, self.options.words):
            return None
        label = read_label(heading, self.options.words)
        guessed = label.role or label.measure
        is_named_otherwise = guessed in self.options.columns
        return self.options.role_of(heading) or (None if is_named_otherwise else guessed)

    def _is_age(self, text: str) -> bool:
        """A rate that has slipped into an age's place could be read as one, but is not round."""
        age = cells.parse_age(text, self.options.words)
        return age is not None and age[0] % 0.5 == 0

    def could_head(self, row: Row) -> bool:
        """Whether a row of another length is a total, or lacks only cells such as remarks."""
        if any("all" in self.options.words.meanings(text) for text in row.cells[:1]):
            return True
        for text, role in zip(row.cells, self.roles, strict=False):
            is_value = re.fullmatch(r"\S*\d\S*", text) or (text and self._fits(text, role))
            if (role == "age" and not self._is_age(text)) or (role in MEASURES and not is_value):
                return False
        for heading in self.header.cells[len(row.cells) :]:
            label = read_label(heading, self.options.words)
            is_key = label.role or label.sex or label.years or heading[:1].isdigit()
            # A life table's last row may lack the columns that only serve as checks.
            is_spare = [row] == self.below[-1:] and label.measure not in (*SOURCES, "exposure")
            if is_key or not (label.measure in (None, "error") or is_spare):
                return False
        return not _spare(row, self.width)

    def with_later_ages(self) -> list[Row]:
        """The rows in which a separator in a name has pushed the age to the right."""
        place, words, pushed = self.roles.index("age"), self.options.words, []
        for row in [row for row in self.below if place > 0 and _spare(row, self.width)]:
            later = place + _spare(row, self.width)
            others = [text for at, text in enumerate(row.cells) if at != later]
            numbers = [text for text in others if cells.is_number(text)]
            if all(cells.parse_years(text, words) for text in numbers):
                if cells.parse_age(row.at(later), words):
                    continue  # a remark, or a row without values
                break  # wider headings, so those above were a title or another table's
            is_note = words.begins("note", row.at(0)) or row.at(0).startswith(("*", "#"))
            is_lost = not cells.parse_age(row.at(place), words)
            if is_lost and cells.parse_age(row.at(later), words) and not is_note:
                pushed.append(row)
        return pushed

    def refusal(self, ragged: list[Row]) -> TableError:
        """The error for rows that have more cells or fewer than there are headings."""
        first, lengths = ragged[0], [len(row.cells) for row in ragged]
        usual = mode(lengths)
        are_all = lengths.count(usual) > max(1, 0.9 * len(self.below))
        are_many = are_all or len(ragged) > _MOST_REWRITTEN
        long = [row for row in ragged if _spare(row, self.width)]
        calls = self._for_long_rows(long, are_many) if long else []
        if are_all:
            fault = f"row {self.header.number} has {self.width} headings, but the rows below it "
            fault += f"have {usual} cells"
            calls.append(self._rewriting([self.header], usual))
        else:
            count = "1 cell" if lengths[0] == 1 else f"{lengths[0]} cells"
            fault = f"row {first.number} has {count} under {self.width} headings"
            fault += f", and {len(ragged)} rows are ragged in all" if len(ragged) > 1 else ""
            calls += [] if are_many else self._for_few_rows(ragged)

        if not self.grid.separator.strip(" "):
            fault += ", when it is split at its spaces"
            calls.append("since spaces do not show where cells end, save the table as CSV")
        elif lengths[0] < self.width:
            edit = self.options.editing({"missing cells": ""})
            calls.append(f"if the last cells are only blank, give {edit}")
        if ragged == self.below[-1:] and lengths[0] < self.width:
            calls.append("if the file is cut off, download it again")
        remedy = "; or ".join(calls or [_RESAVE])
        return TableError(f"{self.grid.name}, {fault}; {remedy}", self.headings)

    def _for_few_rows(self, rows: list[Row]) -> list[str]:
        """Write them again or leave them out, whichever is the likelier first."""
        edit = self.options.editing({self.grid.address(row.number): "" for row in rows})
        calls = [self._rewriting(rows, self.width), f"if it is no part of the table give {edit}"]
        is_page_number = re.fullmatch(r"\d+|\D+ \d+ \D+ \d+", " ".join(rows[0].cells))
        return calls[::-1] if is_page_number else calls

    def _rewriting(self, rows: list[Row], width: int) -> str:
        """The edit that writes rows again: less a stray cell, or else as the user types them."""
        places = [self.grid.address(row.number) for row in rows]
        mended = [self._without_stray_cell(row, width) for row in rows]
        if all(mended):
            edit = self.options.editing(dict(zip(places, map(as_row, mended), strict=True)))
            return f"to take out the stray cell, give {edit}"
        edit = self.options.editing(dict.fromkeys(places, "VALUE"))
        if rows == [self.header]:
            return f"give {edit}, with {width} headings for VALUE, parted by semicolons"
        has = listed([self.grid.separator.join(rows[0].cells)])
        return (
            f"it reads {has!r}, so give {edit}, with its {width} cells for VALUE, parted by "
            "semicolons, and NA for a number that you lack"
        )

    def _without_stray_cell(self, row: Row, width: int) -> list[str]:
        """A row less its one cell too many, if that shows by being blank or a repeat."""
        if len(row.cells) != width + 1:
            return []
        ways = set()
        for place, (before, text) in enumerate(pairwise(["", *row.cells])):
            if text in ("", before):
                ways.add((*row.cells[:place], *row.cells[place + 1 :]))
        mended = list(ways.pop()) if len(ways) == 1 else []
        fits = all(self._fits(*pair) for pair in zip(mended, self.roles, strict=False))
        return mended if fits or row == self.header else []

    def _for_long_rows(self, rows: list[Row], are_many: bool) -> list[str]:
        """One edit for them all, if they seem to have one cause. It loses none of their numbers."""
        if are_many and self._are_numbered(rows):
            line, headings = self.grid.address(self.header.number), ["", *self.header.cells]
            edit = self.options.editing({line: as_row(headings)})
            return [f"if the first cell only numbers the rows, as R writes them, give {edit}"]

        sample = rows[:: 1 + len(rows) // 200]
        place = self._divided_name(sample) if rows != [self.header] else None
        if place is None and are_many:
            place = self._divided_number(sample)
        if place is not None:
            target = f"cells past {column_name(self.width - 1)}"
            edit = self.options.editing({target: column_name(place)})
            cell = self._joined(rows[0], place)[place]
            return [f"if {cell!r} is one cell that lacks its quotes, give {edit}"]

        past = [(row, at) for row in rows for at in row.filled if at >= self.width]
        texts = [row.at(at) for row, at in past]
        if any(map(cells.is_number, texts)):
            has_points = any(re.search(r"\d\.\d", text) for text in rows[0].cells)
            return [_RESAVE] if are_many and not has_points and self.grid.separator == "," else []
        places = [self.grid.address(None if are_many else row.number, at) for row, at in past]
        edit = self.options.editing(dict.fromkeys(places, ""))
        return [f"if {texts[0]!r} and any like it are only remarks, give {edit}"]

    def _are_numbered(self, rows: list[Row]) -> bool:
        """Whether each row starts with a number of its own, and has its age one place later."""
        numbers = {row.at(0) for row in rows if row.at(0).isdigit()}
        if "age" not in self.roles or len(numbers) < len(rows):
            return False
        place = self.roles.index("age") + 1
        if place > 1 and all(row.at(0) == row.at(place) for row in rows):
            return False  # the ages of two tables side by side
        ages = {cells.parse_age(row.at(place), self.options.words) for row in rows}
        starts = sorted({age[0] for age in ages if age})
        steps = {later - start for start, later in pairwise(starts)}
        return None not in ages and len(starts) > 5 and steps <= {1, 4, 5, 10}

    def _joined(self, row: Row, place: int) -> list[str]:
        return joined(row, place, self.width, self.grid.separator)

    def _mending_places(self, rows: list[Row]) -> list[int]:
        """The columns at which joining leaves every cell fit for its heading."""
        places = []
        for place, own_role in enumerate(self.roles):
            mended = [self._joined(row, place) for row in rows]
            pairs = [pair for row in mended for pair in zip(row, self.roles, strict=False)]
            if own_role not in ("age", "sex", "year") and all(self._fits(*pair) for pair in pairs):
                places.append(place)
        return places

    def _fits(self, text: str, role: str | None) -> bool:
        if role == "age":
            return self._is_age(text)
        if role in ("year", "cohort"):
            return bool(cells.parse_years(text, self.options.words))
        return role not in (*MEASURES, "value") or cells.is_number(text) or cells.is_missing(text)

    def _divided_name(self, rows: list[Row]) -> int | None:
        """The column of words whose joining makes the rows most like the whole ones."""
        whole = [row for row in self.below if len(row.cells) == self.width]
        known = {cell for row in whole for cell in enumerate(row.cells)}
        merits = {}
        for place in self._mending_places(rows):
            if all(self._is_name(row, place) for row in rows):
                mended = [cell for row in rows for cell in enumerate(self._joined(row, place))]
                familiar = sum(cell in known for cell in mended)
                merits[place] = familiar + (self.roles[place] == "population") / 2
        return max(merits, key=lambda place: merits[place], default=None)

    def _is_name(self, row: Row, place: int) -> bool:
        """A name may end in a number, as "Paris, 75" does, unless that is the row's age."""
        pieces = row.cells[place : place + 1 + _spare(row, self.width)]
        if not all(pieces) or len(set(pieces)) == 1:
            return False
        is_pushed = "age" in self.roles and not self._is_age(row.at(self.roles.index("age")))
        return not any(map(cells.is_number, pieces[:1] if is_pushed else pieces))

    def _divided_number(self, rows: list[Row]) -> int | None:
        """The one column whose cells join into numbers, in thousands if possible."""
        for mark in ".,":
            places = []
            for place in self._mending_places(rows):
                texts = [self._joined(row, place)[place] for row in rows]
                if all(cells.parse_number(text, mark) is not None for text in texts):
                    places.append(place)
            if places:
                return places[0] if len(places) == 1 else None
        return None
