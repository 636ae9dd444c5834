"""A grid cut into blocks, each with its titles, its rows of headings and its rows of data."""

import re
import warnings
from dataclasses import dataclass, field
from itertools import groupby

from mortlab.readers import cells
from mortlab.readers.age_remedies import age_fault, age_remedy_down
from mortlab.readers.axes import NO_ROWS, Axis, is_row_of_ages
from mortlab.readers.errors import TableError
from mortlab.readers.grids import Grid, Row, column_name
from mortlab.readers.labels import read_label
from mortlab.readers.options import Options, listed

# Numbers that start with no year, or a few words that end with a rate's many decimals.
_AGE_AND_NUMBER = re.compile(r"(?!(19|20)\d\d\b)<?\d[-+\d., ]*[.,]\d+|.{0,30}\d[.,]\d{4,}[;|]?")


@dataclass
class Block:
    """Rows of data that share their headings and titles."""

    grid: Grid
    axis: Axis
    titles: list[Row]  # the lines above the headings; none if the block has the previous one's
    header: list[Row]
    sections: list[Row]  # the lines between the headings and the data, such as "Males"
    body: list[Row]
    continues: bool = False  # its ages go on from those of the block before
    notes: list[Row] = field(default_factory=list)  # all the grid's lines outside any table

    @property
    def unread_headings(self) -> Row:
        """The line just above the headings, if it spreads over the columns and may be more."""
        last = self.titles[-1] if self.titles and self.header else Row(0, [])
        is_spread = len(last.filled) > 1 and last.filled[-1] > len(self.body[0].cells) / 2
        return last if is_spread and last.number + 1 == self.header[0].number else Row(0, [])

    @property
    def row_of_ages(self) -> Row:
        """Where ages run across, the heading that holds them."""
        return max(self.header, key=lambda row: sum(map(bool, map(row.at, self.axis.places))))


def find_blocks(grid: Grid, axis: Axis, options: Options) -> list[Block]:
    """Every row is data, a heading, a title, a note or a total; any other is an error."""
    rows = list(_with_ages_filled(grid.rows, axis, options))
    for index, row in enumerate(rows):
        if _numbers_the_columns(rows, index, axis, options):
            rows[index] = Row(row.number, [])
    if any(row.at(0) == "Notes" and len(row.filled) > 1 for row in rows[: axis.start]):
        rows = [row for row in rows if row.at(0) != "Total"]  # as CDC WONDER marks its totals
    is_data = [i >= axis.start and _is_data(row, axis, options) for i, row in enumerate(rows)]
    for index in range(len(rows) - 1, axis.start + 5, -1):  # numbered footnotes
        if is_data[index] and not _is_footnote(rows[index]):
            break
        is_data[index] = False
    if not any(is_data):
        raise ValueError(f"{grid.name} {NO_ROWS}")
    data = [row for row, flag in zip(rows, is_data, strict=True) if flag]
    sorter = _Sorter(grid, axis, options, _number_columns(data, axis))
    _warn_of_data_above(grid, axis, options)

    blocks: list[Block] = []
    notes: list[Row] = []
    gap: list[Row] = []
    for holds_data, pairs in groupby(zip(rows, is_data, strict=True), key=lambda pair: pair[1]):
        run = [row for row, _ in pairs]
        if not holds_data:
            gap = sorter.without_strays(run, at_top=not blocks)
            continue
        titles, header, sections = sorter.split(gap, at_top=not blocks)
        notes += titles + sections
        gap = []
        if blocks and not header:
            header, sections, titles = blocks[-1].header, titles + sections, []
        continues = bool(blocks) and _goes_on(blocks[-1].body[-1], run[0], axis, options)
        if continues and not titles and header and _repeats(header, blocks[-1].header):
            header = blocks[-1].header  # at a page break, only the lowest headings may be repeated
        same = blocks and [r.cells for r in header] == [r.cells for r in blocks[-1].header]
        if same and not titles and not sections:
            blocks[-1].body += run
        else:
            blocks.append(Block(grid, axis, titles, header, sections, run, continues, notes))
    notes += [row for row in gap if row.filled]
    adjoining = {row.number + step for row in data for step in (-1, 1)}
    _warn_of_lost_rows(grid, [row for row in notes if row.number in adjoining], axis, options)
    if sorter.unknown:
        warnings.warn(
            f"{grid.name}: {len(sorter.unknown)} rows of unknown age are left out, "
            f"from row {sorter.unknown[0]}",
            stacklevel=2,
        )
    return blocks


def _repeats(header: list[Row], earlier: list[Row]) -> bool:
    return [row.cells for row in header] == [row.cells for row in earlier[-len(header) :]]


def _is_data(row: Row, axis: Axis, options: Options) -> bool:
    if _is_comment(row):
        return False
    if axis.across:
        texts = [row.at(place) for place in axis.places if row.at(place)]
        values = [text for text in texts if cells.is_number(text) or cells.is_missing(text)]
        if len(values) <= len(texts) / 2 or is_row_of_ages(row, axis, options):
            return False
        are_years = all(read_label(text, options.words).years for text in values)
        is_heading = read_label(row.at(0), options.words).role or row.filled[0] >= axis.places[0]
        return not (are_years and is_heading)
    if not any(cells.parse_age(row.at(place), options.words) for place in axis.places):
        return False
    return not (row.at(1).count(" ") >= 4 and row.filled == [0, 1])  # a numbered footnote


def _warn_of_data_above(grid: Grid, axis: Axis, options: Options) -> None:
    above = [row for row in grid.rows[: axis.start] if _is_data(row, axis, options)]
    above = [row for row in above if cells.is_number(row.cells[row.filled[-1]])]
    if len(above) > 2:
        warnings.warn(
            f"{grid.name}: {len(above)} rows of numbers, from row {above[0].number}, lie above the "
            "heading of the ages, and are left out",
            stacklevel=2,
        )


def _warn_of_lost_rows(grid: Grid, notes: list[Row], axis: Axis, options: Options) -> None:
    """A row whose age has run into its number, or left its column, passes for a note."""
    for row in notes:
        is_numeric = _AGE_AND_NUMBER.fullmatch(row.text)
        is_by_ages = row.filled[0] <= axis.places[0] + (len(row.filled) > 1)
        is_note = cells.is_date(row.text) or options.words.begins("note", row.text)
        if is_numeric and is_by_ages and not is_note:
            edit = options.editing({grid.address(row.number): "VALUE"})
            warnings.warn(
                f"{grid.name}, row {row.number} is left out, as it has no age: {row.text[:70]!r}. "
                f"To keep it give {edit}, with its cells for VALUE, parted by semicolons",
                stacklevel=2,
            )
            return


def _is_footnote(row: Row) -> bool:
    """Whether a row at the end of a table is only a digit and some words."""
    is_worded = bool(re.match(r"[^\W\d]{3}", row.at(1))) and not cells.is_missing(row.at(1))
    return row.filled == [0, 1] and bool(re.fullmatch(r"[1-9]\.?", row.at(0))) and is_worded


def _is_comment(row: Row) -> bool:
    """Whether a row starts with #, other than in a spreadsheet's #REF! or #N/A."""
    return row.at(0).startswith("#") and not re.fullmatch(r"#[A-Z/0]+[!?]?|#{3,}", row.at(0))


def _numbers_the_columns(rows: list[Row], index: int, axis: Axis, options: Options) -> bool:
    """Whether a row is the "1 2 3 4 5" that printed tables put under their headings."""
    row = rows[index]
    if len(row.cells) >= 5 and row.cells[2].strip("()") in ("2", "3"):
        texts = [row.cells[place].strip("()") for place in row.filled]
        counts = ([str(start + i) for i in range(len(texts))] for start in (0, 1))
        if len(texts) >= 5:
            return texts in counts
    if index != axis.start or index + 1 == len(rows) or axis.across:
        return False
    # In a narrow table, "1 2 3" could be data, but not just above age 0.
    age = cells.parse_age(rows[index + 1].at(axis.places[0]), options.words)
    return bool(age and age[0] == 0) and row.cells == [str(n + 1) for n in range(len(row.cells))]


def _with_ages_filled(rows: list[Row], axis: Axis, options: Options) -> list[Row]:
    """Repeat an age that is written once for the rows of its sexes or years."""
    place = axis.places[0]
    below = [row for row in rows[axis.start :] if row.at(place + 1)]
    if axis.across or sum(not row.at(place) for row in below) < len(below) * 0.45:
        return rows
    filled, age = rows[: axis.start], ""
    for row in rows[axis.start :]:
        label = row.at(place + 1)
        is_key = cells.parse_years(label, options.words) or not cells.is_number(label)
        if label and is_key and not row.at(place) and len(row.filled) > 1:
            row = Row(row.number, [*row.cells[:place], age, *row.cells[place + 1 :]])
        age = row.at(place)
        filled.append(row)
    return filled


def _number_columns(data: list[Row], axis: Axis) -> list[int]:
    """The columns, other than those of ages, that hold numbers."""
    if axis.across:
        return axis.places
    sample = data[:: 1 + len(data) // 60]
    places = []
    for place in range(max(len(row.cells) for row in sample)):
        texts = [row.at(place) for row in sample if not cells.is_missing(row.at(place))]
        if place not in axis.places and sum(map(cells.is_number, texts)) > len(texts) / 2:
            places.append(place)
    return places


def _goes_on(last: Row, first: Row, axis: Axis, options: Options) -> bool:
    before, after = (cells.parse_age(r.at(axis.places[0]), options.words) for r in (last, first))
    return not axis.across and before is not None and after is not None and after[0] > before[0]


@dataclass
class _Sorter:
    """Tells apart the rows that lie between runs of data."""

    grid: Grid
    axis: Axis
    options: Options
    numeric: list[int]
    unknown: list[int] = field(default_factory=list)

    def without_strays(self, gap: list[Row], at_top: bool) -> list[Row]:
        """Leave out totals and unknown ages, and refuse any other row of numbers."""
        kept: list[Row] = []
        in_titles = False
        for row in reversed(gap):
            if in_titles or not self._has_values(row):
                kept.append(row)
                in_titles |= at_top and len(row.filled) > 1
            else:
                self._account_for(row)
        self.unknown.sort()
        return kept[::-1]

    def _has_values(self, row: Row) -> bool:
        words, label = self.options.words, row.at(self.axis.places[0])
        if self.axis.across or not row.filled:
            return False
        if words.begins("note", row.at(0)) or row.at(0).startswith(("*", "©")) or _is_comment(row):
            return False
        if re.match(r"\d{1,3} ?(\+|-\d)", label) and len(row.filled) > 1:
            return True
        texts = [row.cells[place] for place in row.filled]
        has_marks = any(cells.is_number(text) or cells.is_missing(text) for text in texts)
        if has_marks and words.meanings(label) & {"all", "unknown"}:
            return True
        places = [place for place in self.axis.plain if place in self.numeric] or self.numeric
        if cells.is_missing(label):  # a line that parts the UN's regions has only its number
            places = [place for place in places if place > self.axis.places[0]] or places
        numbers = [row.at(place) for place in places if cells.is_number(row.at(place))]
        if not numbers or read_label(label, words).role == "age":
            return False
        is_heading = self._is_years(row) and (len(label) > 25 or not re.search(r"\d", label))
        return not is_heading

    def _is_years(self, row: Row) -> bool:
        """Whether every number in a row could be a year."""
        numbers = [row.at(place) for place in self.numeric if cells.is_number(row.at(place))]
        return all(read_label(text, self.options.words).years for text in numbers)

    def _account_for(self, row: Row) -> None:
        words, place = self.options.words, self.axis.places[0]
        label, where = row.at(place), f"{self.grid.name}, row {row.number}"
        meanings = words.meanings(label or row.at(0))
        if "all" in meanings:
            return
        if "unknown" in meanings:
            self.unknown.append(row.number)
            return
        top = self.grid.rows[: self.axis.start]
        headed = [r for r in top if read_label(r.at(place), words).role == "age"]
        end = top.index(headed[-1]) + 1 if headed else len(top)
        wordy = [r for r in top if len(r.filled) > 1 and not any(map(cells.is_number, r.cells[1:]))]
        headings = [text for r in [*wordy[-4:], *headed[-1:]] or top[-1:] for text in r.cells]
        heading = headed[-1].at(place) if headed else column_name(place).removeprefix("column ")
        where += "" if cells.is_date(label) else f", column {heading!r}"
        remedy = age_remedy_down(self.grid, self.grid.rows[end:], row, place, self.options)
        raise TableError(f"{where}: {age_fault(label)}; {remedy}", listed(headings, 20))

    def split(self, gap: list[Row], at_top: bool) -> tuple[list[Row], list[Row], list[Row]]:
        """The titles, headings and section lines above a run of data."""
        headings = [i for i, row in enumerate(gap) if self._heads_columns(row, at_top)]
        lowest = max(headings, default=None)
        if lowest is None:
            return [row for row in gap if row.filled], [], []
        header, sections, titles = [gap[lowest]], list[Row](), list[Row]()
        for row in gap[lowest + 1 :]:
            if row.filled:
                (header if self._ends_header(row) else sections).append(row)
        touching = True
        for row in reversed(gap[:lowest]):
            if not row.filled:
                touching = False
            elif self._is_only_sexes(row) or (not titles and self._is_upper_heading(row, touching)):
                header.insert(0, row)
                touching = True
            else:
                titles.insert(0, row)
        return titles, header, sections

    def _heads_columns(self, row: Row, at_top: bool) -> bool:
        """Whether a row could be the lowest full row of headings."""
        words = self.options.words
        if self.axis.across:
            ages = is_row_of_ages(row, self.axis, self.options)
            return ages or sum(bool(row.at(place)) for place in self.axis.places) > 1
        if len(row.filled) < 2 or _is_comment(row):
            return False
        corner = row.at(self.axis.places[0])
        if "age" in (read_label(corner, words).role, self.options.role_of(corner)):
            return True
        if words.begins("note", row.at(0)) or self._is_upper_title(row):
            return False
        if at_top:
            return any(map(row.at, self.numeric)) or not self.numeric
        # Further down, a row that is not understood is a remark, unless it repeats one at the top.
        labels = [read_label(row.at(place), words) for place in self.numeric]
        is_repeated = any(row.cells == top.cells for top in self.grid.rows[: self.axis.start])
        return is_repeated or any(label.measure or label.sex or label.years for label in labels)

    def _is_upper_title(self, row: Row) -> bool:
        """Whether a row is a sentence that its commas have cut into cells."""
        return len(row.at(0).split()) > 1 and self.options.words.mentions("life table", row.at(0))

    def _ends_header(self, row: Row) -> bool:
        """Whether a line under the headings is part of them, as a lone unit is."""
        place = row.filled[0]
        label = read_label(row.cells[place], self.options.words)
        if label.role or (label.unit and place in self.numeric and not label.measure):
            return True
        only_column = self.numeric == [place] and not self.axis.across
        return only_column and label.measure is not None

    def _is_only_sexes(self, row: Row) -> bool:
        """Whether a row puts sexes over the numbers, as it does even with a remark below it."""
        sexes = {cells.parse_sex(row.cells[place], self.options.words) for place in row.filled}
        is_over_numbers = set(row.filled) <= set(self.numeric) and not self.axis.plain
        return is_over_numbers and len(sexes) > 1 and None not in sexes

    def _is_upper_heading(self, row: Row, touching: bool) -> bool:
        """Whether a row above the headings is one too, and not a title."""
        words = self.options.words
        labels = {place: read_label(row.cells[place], words) for place in row.filled}
        roles = {place: label.role for place, label in labels.items() if label.role}
        if self.axis.plain and roles and roles != {self.axis.places[0]: "age"}:
            return False
        after_ages = [place for place in self.numeric if place >= self.axis.places[0]]
        first_value = min(after_ages or self.numeric, default=0)
        sexes = sum(label.sex is not None and not label.rest for label in labels.values())
        # In two languages, as in "Erkek - Male".
        pairs = [place for place in labels if re.fullmatch(r"\w+ [-/] \w+", row.cells[place])]
        if touching and {"female", "male"} <= {labels[place].sex for place in pairs}:
            return True
        years = sum(label.years is not None and not label.rest for label in labels.values())
        if len(labels) > 1 and (max(sexes, years) > 1 or set(labels) <= set(self.axis.places)):
            return True
        corner = [label for place, label in labels.items() if place < first_value]
        if 0 in labels and not (touching and labels[0].role):
            return False
        if not touching:
            return not corner and len(labels) > 1
        if corner:
            return all(label.role for label in corner)
        only = next(iter(labels))
        return len(labels) > 1 or only > first_value or labels[only].role is not None
