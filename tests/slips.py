"""One slip at a time in made-up tables, and a user who has the original and follows the refusal.

``python tests/slips.py`` tries every slip of `cases`, which takes some minutes. The tests try a
sample.
"""

import io
import json
import re
import sys
import warnings
from collections import Counter
from dataclasses import dataclass, field
from functools import cache, cached_property

import numpy as np

from mortlab.readers.grids import column_name
from office_layouts import ABRIDGED, SINGLE, as_ods, as_text, beside, labels, of, read, truth

SEXES, YEARS = ("female", "male"), (2019, 2020, 2021)
GROUPS = labels(ABRIDGED)
_CALL = re.compile(r"\b(edit|words|columns|per|decimal|measure|encoding|member)=(?=[{\[\"\d])")


@dataclass
class Layout:
    """A table without a fault: its titles and headings, its body, and how it is saved."""

    top: list
    body: list
    separator: str = ","  # none for a workbook
    decimal: str = "."
    given: dict = field(default_factory=dict)
    partner: list | None = None  # the rows of the other file of counts
    is_exposure: bool = False
    notes: list = field(default_factory=list)

    @cached_property
    def rows(self):
        def written(cell):
            if not isinstance(cell, float):
                return str(cell)
            return f"{cell:.{2 if cell > 1 else 6}f}".replace(".", self.decimal)

        return [[written(cell) for cell in row] for row in self.top + self.body + self.notes]

    def read(self, rows, **call):
        lines = "".join(self.separator.join(row) + "\n" for row in rows)
        content = lines.encode() if self.separator else as_ods({"Sheet1": rows})
        if self.partner:
            other = as_text(self.partner)
            content, exposure = (other, content) if self.is_exposure else (content, other)
            call["exposure"] = io.BytesIO(exposure)
        return read(content, **self.given | call)


def _long(columns, ages=SINGLE, years=(2020,), by_age=False):
    """Rows of a year, a sex, an age and some of a life table's columns."""
    rows = []
    for year in years:
        for sex in SEXES:
            numbers = of(truth(sex, year, ages=ages), columns)
            rows += [[year, sex, *row] for row in beside(labels(ages), *numbers)]
    return sorted(rows, key=lambda row: labels(ages).index(row[2])) if by_age else rows


def _layouts():
    both, short = truth(), truth(ages=ABRIDGED)
    women, men = (of(truth(sex), "qx lx ex") for sex in SEXES)
    rates = [truth(year=year).mx for year in YEARS]
    deaths, people = ([truth(year=year)[count] for year in YEARS] for count in ("dx", "Lx"))
    years, single = [["Age", *YEARS]], labels(SINGLE)
    indicators = [
        [year, sex, name, age, value]
        for year, sex, age, *values in _long("mx ex", ABRIDGED)
        for name, value in zip(("Death rate", "Life expectancy"), values, strict=True)
    ]
    sections = [["Females", "", "", ""], *beside(SINGLE, *women)]
    sections += [["Males", "", "", ""], *beside(SINGLE, *men)]
    sexes_above = [["", "Females", "", "", "Males", "", ""], ["Age", *["qx", "lx", "ex"] * 2]]
    french = labels(ABRIDGED, "{} an", "{} à {} ans", "{} ans et plus", "Moins d'un an")
    places = [
        [name, *row]
        for place, name in enumerate(["Mu", "New Atlantis", "Ys"])
        for row in beside(GROUPS, truth(place=place, ages=ABRIDGED).mx)
    ]
    hmd = [truth(sex).mx for sex in (*SEXES, "total")]
    counts = {"given": {"measure": "deaths"}}
    return {
        "single ages": Layout([["age", "mx"]], beside(SINGLE, both.mx)),
        "groups": Layout([["Age group", "Rate per 1000"]], beside(GROUPS, short.mx * 1000)),
        "first ages of groups": Layout([["age", "mx"]], beside(ABRIDGED, short.mx), "\t"),
        "survivors": Layout([["x", "lx"]], beside(SINGLE, both.lx), ";", ","),
        "life table": Layout(
            [["Life table 2020 for males"], ["Age", "qx", "lx", "ex"]], beside(single, *men)
        ),
        "table by table": Layout(
            [["year", "sex", "age", "deaths", "exposure"]], _long("dx Lx", ABRIDGED, YEARS[:2])
        ),
        "age by age": Layout([["year", "sex", "age", "mx"]], _long("mx", by_age=True)),
        "indicators": Layout([["Year", "Sex", "Indicator", "Age", "Value"]], indicators, ";"),
        "sections": Layout([["Age", "qx", "lx", "ex"]], sections),
        "side by side": Layout(sexes_above, beside(SINGLE, *women, *men)),
        "side by side in a workbook": Layout(sexes_above, beside(SINGLE, *women, *men), ""),
        "each with its ages": Layout(
            [["Females", "", "Males", ""], ["Age", "qx", "Age", "qx"]],
            beside(SINGLE, women[0], SINGLE, men[0]),
        ),
        "years across": Layout([["Death rates"], *years], beside(single, *rates)),
        "ages across": Layout(
            [["Death rates"], ["Year", *SINGLE]],
            [[year, *mx] for year, mx in zip(YEARS, rates, strict=True)],
        ),
        "groups across": Layout(
            [["Death rates"], ["Year", *GROUPS]],
            [[year, *truth(year=year, ages=ABRIDGED).mx] for year in YEARS],
        ),
        "oldest first": Layout([["age", "mx"]], beside(SINGLE, both.mx)[::-1]),
        "places": Layout([["country", "age", "mx"]], places),
        "French, with notes": Layout(
            [["Table de mortalité, femmes, 2020"], [""], ["Âge", "Taux de mortalité", "Remarque"]],
            beside(french, short.mx, [""] * 20),
            ";",
            ",",
            notes=[[""], ["Champ : Utopie, 2020"], ["1", "Données provisoires"]],
        ),
        "spaces": Layout([["age", "deaths", "exposure"]], beside(SINGLE, both.dx, both.Lx), " "),
        "HMD": Layout(
            [["Mu, Death rates (period 1x1)"], [""], ["Year", "Age", "Female", "Male", "Total"]],
            [[year, *row] for year in YEARS[:2] for row in beside(single, *hmd)],
            "   ",
        ),
        "deaths": Layout(
            years, beside(single, *deaths), partner=years + beside(single, *people), **counts
        ),
        "exposures": Layout(
            years,
            beside(single, *people),
            partner=years + beside(single, *deaths),
            is_exposure=True,
            **counts,
        ),
    }


LAYOUTS = _layouts()

#: What a slip makes of a cell's text.
CELL_SLIPS = {
    "a letter for a digit": lambda text: re.sub(r"\d", "O", text[::-1], count=1)[::-1],
    "a key held down": lambda text: text[0] + text,
    "a first sign lost": lambda text: text[1:],
    "another digit": lambda text: re.sub(r"\d", "9", text, count=1),
    "another last digit": lambda text: re.sub(r"\d", "3", text[::-1], count=1)[::-1],
    "a blank": lambda text: "",
    "a minus": lambda text: f"-{text}",
    "an error": lambda text: "#REF!",
    "a lost decimal mark": lambda text: re.sub("[.,]", "", text),
}
#: What a slip makes of a row, at one of its cells. Only a text file can have these.
LINE_SLIPS = {
    "a cell lost": lambda row, at: [row[:at] + row[at + 1 :]],
    "a separator doubled": lambda row, at: [[*row[:at], "", *row[at:]]],
    "a cell twice": lambda row, at: [[*row[: at + 1], *row[at:]]],
    "a separator lost": lambda row, at: [[*row[:at], "".join(row[at : at + 2]), *row[at + 2 :]]],
    "a remark after a separator": lambda row, at: [[*row[: at + 1], " revised", *row[at + 1 :]]],
    "a line broken": lambda row, at: [row[:at], row[at:]] if at else [row],
    "a bar for each separator": lambda row, at: [row if at else ["|".join(row)]],
    "a full stop for a separator": lambda row, at: [
        [*row[:at], ".".join(row[at : at + 2]), *row[at + 2 :]]
    ],
    "an open quotation mark": lambda row, at: [[*row[:at], f'"{row[at]}', *row[at + 1 :]]],
}
ROW_SLIPS = ("a row lost", "a row twice", "a line break lost", "a line break for a separator")


@dataclass(frozen=True)
class Case:
    layout: str
    slip: str
    row: int
    place: int = 0

    def __str__(self):
        return f"{self.layout}, {self.slip}, row {self.row + 1}, {column_name(self.place)}"

    def damaged(self):
        """The rows with the slip, and how many of the original's it has taken in."""
        rows = LAYOUTS[self.layout].rows
        row, following = rows[self.row], rows[self.row + 1 : self.row + 2]
        if self.slip in CELL_SLIPS:
            row = [*row]
            row[self.place] = CELL_SLIPS[self.slip](row[self.place])
            new, taken = [row], 1
        elif self.slip in LINE_SLIPS:
            new, taken = LINE_SLIPS[self.slip](row, self.place), 1
        elif self.slip in ("a row lost", "a row twice"):
            new, taken = ([] if self.slip == "a row lost" else [row, row]), 1
        elif not following:
            return rows
        elif self.slip == "a line break lost":
            new, taken = [[*row[:-1], row[-1] + following[0][0], *following[0][1:]]], 2
        else:
            new, taken = [row + following[0]], 2
        return rows[: self.row] + new + rows[self.row + taken :]


def _ends_and_middle(count):
    return sorted({0, 1, count // 2 - 1, count // 2, count - 2, count - 1} & set(range(count)))


@cache
def cases():
    """Each slip in the lowest headings and in some rows of the body, at some of their cells."""
    found = []
    for name, layout in LAYOUTS.items():
        rows, top = layout.rows, len(layout.top)
        slips = [*CELL_SLIPS, *(LINE_SLIPS if layout.separator else [])]
        for row in [top - 1, *(top + each for each in _ends_and_middle(len(layout.body)))]:
            places = [place for place in _ends_and_middle(len(rows[row])) if rows[row][place]]
            own = [Case(name, slip, row, place) for slip in slips for place in places]
            own += [Case(name, slip, row) for slip in ROW_SLIPS[: 4 if layout.separator else 2]]
            found += [case for case in own if case.damaged() != rows]
    return found


def calls_in(message):
    """The arguments that a message offers, in its order."""
    calls = []
    for found in _CALL.finditer(message):
        rest = re.sub(r"(?<=\d)_(?=\d)", "", message[found.end() :])
        calls.append({found[1]: json.JSONDecoder().raw_decode(rest)[0]})
    return calls


def _typed_in(case, target, text):
    """An edit's text, with what the original has in place of each VALUE."""
    rows, damaged = LAYOUTS[case.layout].rows, case.damaged()
    target = target.removeprefix("exposure: ").removeprefix("sheet Sheet1, ")
    if "VALUE" not in text:
        return text
    if target.startswith("after row"):
        return "; ".join(rows[case.row])
    found = re.fullmatch(r"row (\d+)(?:, (column [A-Z]+))?", target)
    if not found:
        return rows[case.row][case.place]
    index = int(found[1]) - 1
    if index > case.row:
        index = max(index + len(rows) - len(damaged), case.row)
    if found[2]:
        cells = {column_name(place): cell for place, cell in enumerate(rows[index])}
        return cells.get(found[2], "")
    if text == "VALUE":
        return "; ".join(rows[index])
    lines = []
    for line, right in zip(text.split("|"), rows[index:], strict=False):
        pairs = zip([cell.strip() for cell in line.split(";")], right, strict=False)
        lines.append(";".join(own if cell == "VALUE" else cell for cell, own in pairs))
    return "|".join(lines)


def _filled(case, call):
    ((name, value),) = call.items()
    if name == "edit":
        return {name: {target: _typed_in(case, target, text) for target, text in value.items()}}
    if name not in ("words", "columns"):
        return call
    original, mistyped = LAYOUTS[case.layout].rows[case.row], case.damaged()[case.row]
    meant = original[case.place] if name == "words" else mistyped[case.place % len(mistyped)]
    return {name: {key: meant if text == "VALUE" else text for key, text in value.items()}}


def _attempt(case, call):
    """The frame or the refusal, and the warnings."""
    with warnings.catch_warnings(record=True, action="always") as warned:
        try:
            result = LAYOUTS[case.layout].read(case.damaged(), **call)
        except ValueError as refusal:
            result = str(refusal)
    return result, {str(each.message) for each in warned} - _original(case.layout)[1]


@cache
def _original(name):
    with warnings.catch_warnings(record=True, action="always") as warned:
        frame = LAYOUTS[name].read(LAYOUTS[name].rows)
    return frame, {str(each.message) for each in warned}


def _is_original(case, frame):
    """Whether a frame has the original's rates, under all the labels that tell them apart."""
    original = _original(case.layout)[0]
    keys = ["sex", "year", "age", *(["population"] if case.layout == "places" else [])]
    if isinstance(frame, str) or not frame.filter(keys).equals(original.filter(keys)):
        return False
    return np.allclose(frame["mx"], original["mx"], rtol=1e-3)


def _names_the_place(case, message):
    """Whether a message names the row, or the heading, in which the slip was made."""
    layout = LAYOUTS[case.layout]
    cause = message.partition(". Its columns")[0]
    if case.row < len(layout.top):
        written = set(case.damaged()[case.row]) - set(layout.rows[case.row])
        is_quoted = any(f'"{text}"' in cause for text in [*written, column_name(case.place)])
        if is_quoted or not re.search(r"(row|line) \d", cause.partition("=")[0]):
            return True
    numbers = {int(number) for number in re.findall(r"\b(?:row|line) (\d+)", cause)}
    if case.slip in ("a row lost", "a row twice", "a line broken"):
        return any(abs(number - case.row - 1) <= 4 for number in numbers)
    return case.row + 1 in numbers


def outcome(case):
    """What came of a slip, in a word or two, and the reader's message."""
    result, warned = _attempt(case, {})
    if not isinstance(result, str):
        if _is_original(case, result):
            return "read as the original", ""
        return ("warned", min(warned)) if warned else ("unnoticed", "")
    if "olumns are: " not in result:
        return "FAULT: no headings", result
    if not _names_the_place(case, result):
        return "FAULT: another place", result
    for call in calls_in(result):
        frame, warned = _attempt(case, _filled(case, call))
        if isinstance(frame, str) and "columns" in call and "per=" in frame:  # the unit is lost too
            frame, warned = _attempt(case, _filled(case, call) | calls_in(frame)[0])
        if _is_original(case, frame):
            return "mended", result
        # A user would not leave a row out, or name a measure, without meaning to.
        is_meant = "" in call.get("edit", {}).values() or call.keys() & {"columns", "measure"}
        if not (isinstance(frame, str) or warned or is_meant):
            return "FAULT: an earlier call misreads it", result
    return "FAULT: no call mends it", result


if __name__ == "__main__":
    counts = Counter()
    for each in cases():
        if all(word in str(each) for word in sys.argv[1:]):
            what, message = outcome(each)
            counts[what] += 1
            if what.startswith("FAULT"):
                print(f"{each}: {what}: {message}")
    print(counts.total(), dict(counts))
