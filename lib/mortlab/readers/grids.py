"""A grid of cells, which is what every container gives, and the grid of a delimited text."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from statistics import mode
from typing import NamedTuple

from mortlab.readers import cells
from mortlab.readers.options import Options

#: In the order in which they are tried. Two spaces stand for any wider gap.
SEPARATORS = ("\t", ";", ",", "|", "  ", " ")
#: Tried only if none of those shows any ages.
RARE_SEPARATORS = (":", "~")
TOP = 80  # the rows within which a table's headings are sought
_CUT_UNIT = re.compile(r"(?i)(\b(per|pour|por|pro|je|x|in|of)|/|\() ?10{0,2}(,000)?$")


class Row(NamedTuple):
    """A row's number in the file, and the tidied text of its cells."""

    number: int
    cells: list[str]

    def at(self, place: int) -> str:
        return self.cells[place] if place < len(self.cells) else ""

    @property
    def filled(self) -> list[int]:
        """The places of the cells that are not blank."""
        return [place for place, cell in enumerate(self.cells) if cell]

    @property
    def text(self) -> str:
        return ", ".join(cell for cell in self.cells if cell)


@dataclass(frozen=True)
class Grid:
    """A text file or one sheet of a workbook."""

    name: str  # for messages
    rows: list[Row]
    sheet: str = ""
    separator: str = ""

    def address(self, row: int | None = None, place: int | None = None) -> str:
        """A row, a column or a cell, as ``edit=`` takes it."""
        parts = [f"sheet {self.sheet}"] if self.sheet else []
        parts += [] if row is None else [f"row {row}"]
        parts += [] if place is None else [column_name(place)]
        return ", ".join(parts)

    def spans(self, rows: Iterable[int]) -> list[str]:
        """Some rows as ``edit=`` takes them, with each unbroken run as one."""
        numbers = set(rows)
        firsts = sorted(number for number in numbers if number - 1 not in numbers)
        lasts = sorted(number for number in numbers if number + 1 not in numbers)
        return [
            self.address(first) + (f"-{last}" if last > first else "")
            for first, last in zip(firsts, lasts, strict=True)
        ]


def column_name(place: int) -> str:
    """A column as a spreadsheet names it: "column A" for the first."""
    letters, number = "", place + 1
    while number:
        number, letter = divmod(number - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"column {letters}"


def as_row(texts: list[str]) -> str:
    """Cells as ``edit=`` takes a whole row."""
    quoted = ['"{}"'.format(text.replace('"', '""')) for text in texts]
    pairs = zip(texts, quoted, strict=True)
    return "; ".join(safe if re.search('[;|"]', text) else text for text, safe in pairs)


def text_grid(
    text: str, name: str, separator: str, options: Options, most: int | None = None
) -> Grid:
    """The text cut at each separator, or only its first `most` rows."""
    rows = list(islice(_split(text, name, separator, options, check_quotes=most is None), most))
    if len(rows) > 1 and rows[0].cells:
        first = rows[0].cells
        are_years = all(cells.parse_years(cell, options.words) for cell in first)
        if separator == "\t" and re.fullmatch(r"\w+(,\w+)+\\\w+", first[0]):
            # Eurostat packs the labels into the first cell: "unit,sex,age,geo\\time".
            rows = [Row(row.number, row.at(0).split(",") + row.cells[1:]) for row in rows]
        elif len(rows[1].cells) == len(first) + 1 and are_years:
            first.insert(0, "")  # R's write.table leaves out the corner of a matrix
    if _numbers_its_titles(rows):
        rows = [Row(row.number, ["", *row.cells[1:]]) for row in rows]
    if separator == ",":
        rows[:TOP] = map(_with_whole_unit, rows[:TOP])
    return Grid(name, rows, separator=separator)


def _numbers_its_titles(rows: list[Row]) -> bool:
    """Whether pandas has saved its index beside every line, titles and headings too."""
    if not rows or [row.at(0) for row in rows] != ["", *map(str, range(len(rows) - 1))]:
        return False
    for row in rows[1:15]:  # if those were ages, each would have a value or a mark for none
        texts = [text for text in row.cells[1:] if text]
        has_value = any(cells.is_number(text) or cells.is_missing(text) for text in texts)
        if len(texts) > 2 and not has_value:
            return True
    return False


def _with_whole_unit(row: Row) -> Row:
    """A heading such as Rate per 100,000 is one cell, even without quotes."""
    if any(cells.is_number(text) and not re.fullmatch(r"000|\d{4}", text) for text in row.cells):
        return row
    texts: list[str] = []
    for text in row.cells:
        if texts and re.match(r"000\b", text) and _CUT_UNIT.search(texts[-1]):
            texts[-1] += f",{text}"
        else:
            texts.append(text)
    return Row(row.number, texts)


def _split(
    text: str, name: str, separator: str, options: Options, check_quotes: bool
) -> Iterator[Row]:
    lines = list(islice(io.StringIO(text, newline=None), None if check_quotes else 5000))
    if separator == "  ":
        lines = [re.sub(r"\s{2,}", "\t", line.strip()) for line in lines]
    elif separator == " ":
        lines = [line.replace("\t", " ").strip() for line in lines]
    delimiter = "\t" if separator == "  " else separator
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    usual = _usual_row(text) if check_quotes else None
    number = 0
    try:
        for row in reader:
            own = lines[number : reader.line_num]
            is_open = len(own) > 1 or (own[0].count('"') % 2 and delimiter in row[-1])
            if usual and is_open and _holds_rows(row, own, delimiter, *usual):
                raise _open_quote(name, number + 1, options)
            number = reader.line_num
            yield Row(number, [cells.tidy(cell) for cell in row])
    except csv.Error:  # a cell of over 131,072 characters
        if '"' not in text:
            raise ValueError(
                f"{name}, row {number + 1} is too long for a table; delete it"
            ) from None
        raise _open_quote(name, number + 1, options) from None


def _open_quote(name: str, row: int, options: Options) -> ValueError:
    edit = options.editing({f"open quotes from row {row}": ""})
    return ValueError(
        f"{name}, row {row} opens a quotation mark that takes in lines like the table's rows. If "
        f"they are a note, put it on one line; if they are rows, give {edit}"
    )


def _usual_row(text: str) -> tuple[str | None, int]:
    """The separator and the number of cells of most lines, heeding no quotation marks."""
    lines = text[:50_000].splitlines() or [""]
    for separator in ("\t", ";", ",", "|", None):
        length = mode(len(line.split(separator)) for line in lines)
        if length > 1:
            break
    return separator, length


def _holds_rows(
    row: list[str], written: list[str], delimiter: str, separator: str | None, length: int
) -> bool:
    """Whether a cell of several lines has some like the table's rows, as no heading has."""
    lines = [line for cell in row if "\n" in cell for line in cell.splitlines()]
    try:
        unpadded = [re.sub(rf'" +(?={re.escape(delimiter)}|$)', '"', line) for line in written]
        list(csv.reader(unpadded, delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:  # what closed the cell was meant to open another, in a later row
        lines = written
    alike = 0
    for line in lines:
        # A title has years and units, such as 2020 and 1,000, but no other numbers.
        bare = re.sub(r"\b10*([, ]000)+\b", "unit", line)
        parts = [part.strip() for part in bare.split(separator)]
        with_digits = [part for part in parts if re.search(r"\d", part)]
        has_value = any(re.fullmatch(r"(?!(19|20)\d\d$)[\d.,]+", part) for part in parts)
        alike += len(parts) == length and len(with_digits) > 1 and has_value
    could_be_footnote = not any(row[1:]) and alike <= len(lines) / 2
    return alike > 0 and not could_be_footnote
