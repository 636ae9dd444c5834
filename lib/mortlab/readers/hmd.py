"""Text files of the Human Mortality Database (HMD) and the US Mortality DataBase."""

import csv
import io
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from mortlab.readers.errors import TableError
from mortlab.readers.grids import Grid, Row, column_name
from mortlab.readers.options import Options, listed

# The kind of table a title announces, and what its Female, Male and Total columns hold.
_MEASURES = {
    "Death rates": "mx",
    "Deaths": "deaths",
    "Exposure to risk": "exposure",
    "Population size": "population_size",
    "Births": "births",
    "Life expectancy at birth": "ex",
    "Life tables": "",
    "Lifetables": "",  # as the US Mortality DataBase spells it
}
# A pooled file names no population in its title, and has the column PopName instead.
_TITLE = re.compile(
    rf"(?:(?P<who>.+?)\s*,\s*)?(?P<kind>{'|'.join(_MEASURES)})\s*\((?P<rest>.*)", re.I
)
_SEXES = {"Female": "female", "Male": "male", "Total": "total"}
_AGAIN = "download it again"
LIFE_TABLE = ["mx", "qx", "ax", "lx", "dx", "Lx", "Tx", "ex"]


class Step(NamedTuple):
    """What to do at one line. The `text` is the heading to correct under, or the line to write."""

    action: Literal["correct", "drop", "add", "write", "read otherwise"]
    line: int
    text: str = ""


_IF_TRIMMED = Step("read otherwise", 0)


class LineError(ValueError):
    """A fault in an HMD file, with the steps that may mend it, the likeliest first."""

    def __init__(self, message: str, *steps: Step) -> None:
        super().__init__(message)
        self.steps = steps


class Title(NamedTuple):
    """What the first line of an HMD file says."""

    population: str
    kind: str
    cohort: bool
    sex: str | None


def parse_title(line: str) -> Title | None:
    """Read an HMD title line; None if it is not one."""
    found = _TITLE.match(line.strip().lstrip('"')[:500])
    if not found:
        return None
    sex = re.search(r"\),\s*(Female|Male|Total|Both)", found["rest"], re.I)
    return Title(
        (found["who"] or "").removesuffix(", Total Population"),
        found["kind"].capitalize(),
        "cohort" in found["rest"].lower(),
        sex and _SEXES.get(sex[1].capitalize(), "total"),
    )


def with_whole_title(grid: Grid) -> Grid:
    """HMD's title as one cell, if a spreadsheet has split it at its spaces with the table."""
    first = grid.rows[0] if grid.rows else Row(0, [])
    title = " ".join(first.cells).strip()
    if len(first.filled) < 5 or grid.separator.strip(" ") or not parse_title(title):
        return grid
    return replace(grid, rows=[Row(first.number, [title]), *grid.rows[1:]])


def is_hmd_text(text: str) -> bool:
    """Whether a text has HMD's title over HMD's headings, and was not saved again as a CSV."""
    title, *below = [line for line in text.lstrip()[:1000].splitlines() if line.strip()]
    header = re.match(r"\s*(PopName\s+)?Year\b[^;,]*$", below[0]) if below else True
    found = parse_title(title)
    return bool(found and header and (found.population or "PopName" in "".join(below[:1])))


def parse_hmd(text: str, name: str) -> pd.DataFrame:
    """Parse the text of an HMD file; `name` is for messages."""
    return parse_lines(dict(enumerate(text.splitlines(), 1)), name)


def parse_lines(numbered: dict[int, str], name: str) -> pd.DataFrame:
    """Parse the lines of an HMD file, each under the number by which a message calls it."""
    lines = {number: line for number, line in numbered.items() if line.strip()}
    first = lines.pop(next(iter(lines))) if lines else ""
    title = parse_title(first)
    if title is None:
        raise ValueError(
            f"{name} is not an HMD table: it starts {first[:60]!r}; "
            "expected a title such as 'Sweden, Death rates (period 1x1)'. Try read_mortality"
        )
    cells = _cells(lines, title, name)

    if not title.population and "PopName" not in cells:
        raise ValueError(f"{name} has no population in its title or under PopName; {_AGAIN}")
    frame = pd.DataFrame({"population": cells.get("PopName", title.population)}, index=cells.index)
    time = "cohort" if title.cohort else "year"
    years = _match(cells["Year"], r"(\d{4})(?:-(\d{4})|(-)|(\+))?", name)
    frame[time] = years[0].astype(int)
    if years[1].notna().any():
        frame[f"last_{time}"] = years[1].fillna(years[0]).astype(int)
    if years[[2, 3]].notna().any(axis=None):
        sides = [years[2].notna(), years[3].notna()]
        frame["territory"] = np.select(sides, ["before", "after"], "unchanged")
    if "Age" in cells:
        ages = _match(cells["Age"], r"(\d+)(?:-(\d+)|(\+))?", name)
        frame["age"] = ages[0].astype(int)
        closed_width = ages[1].fillna(ages[0]) - frame["age"] + 1
        frame["width"] = closed_width.where(ages[2].isna(), np.inf)
        _check_ages(frame, name)
        _check_years(frame, time, name)

    if measure := _MEASURES[title.kind]:
        parts = [
            frame.assign(sex=sex, **{measure: _numbers(cells[column], name)})
            for column, sex in _SEXES.items()
        ]
    elif title.sex is None:
        raise ValueError(f"the title of {name} does not say Females, Males or Total; {_AGAIN}")
    else:
        parts = [frame.assign(sex=title.sex, **{c: _numbers(cells[c], name) for c in LIFE_TABLE})]
    tidy = pd.concat(parts, ignore_index=True)
    tidy.insert(1, "sex", tidy.pop("sex"))
    return tidy


def split_pooled(text: str, names: Mapping[str, str]) -> dict[str, str]:
    """A pooled file as the file of each of its populations, by code; empty if it is not pooled."""
    title, header, *rows = [line for line in text.splitlines() if line.strip()]
    if header.split()[0] != "PopName":
        return {}
    lines: dict[str, list[str]] = {}
    for row in rows:
        code, rest = row.split(maxsplit=1)
        lines.setdefault(code, []).append(rest)
    header = header.split(maxsplit=1)[1]
    return {
        code: "\n".join([f"{names.get(code, code)}, {title.strip()}", "", header, *own, ""])
        for code, own in lines.items()
    }


def _cells(lines: dict[int, str], title: Title, name: str) -> pd.DataFrame:
    """The table, indexed by line number. A column is text if any of its cells is no number."""
    if len(lines) < 2:
        raise ValueError(f"{name} has a title but no rows; {_AGAIN}")
    first, *rows = lines.values()
    header = first.split()
    keys = ["Year"] if title.kind in ("Births", "Life expectancy at birth") else ["Year", "Age"]
    expected = [*keys, *(_SEXES if _MEASURES[title.kind] else LIFE_TABLE)]
    header_line, *numbers = lines
    counts = np.array([len(row.split()) for row in rows])
    if header not in (expected, ["PopName", *expected]):
        steps = [_IF_TRIMMED]
        right = ["PopName", *expected] if "PopName" in first else expected
        if np.median(counts) == len(right):
            steps.insert(0, Step("write", header_line, "; ".join(right)))
        fault = f"{name} has the columns {' '.join(header)}; expected {' '.join(expected)}"
        raise LineError(f"{fault}; {_AGAIN}", *steps)
    if (wrong := np.flatnonzero(counts != len(header))).size:
        raise LineError(
            f"{name}, line {numbers[wrong[0]]}: {counts[wrong[0]]} values for {len(header)} "
            f"columns; the file is cut off or was edited, so {_AGAIN}",
            Step("correct", numbers[wrong[0]]),
            Step("drop", numbers[wrong[0]]),
        )
    body = "\n".join(rows)
    table = pd.read_csv(
        io.StringIO(body if body.isascii() else re.sub(r"[^\S\n]", " ", body)),
        sep=r"\s+",
        names=header,
        dtype=dict.fromkeys(["PopName", *keys], str),
        na_values={column: ["."] for column in expected[len(keys) :]},
        keep_default_na=False,
        quoting=csv.QUOTE_NONE,
        low_memory=False,
    )
    return table.set_axis(np.array(numbers))


def as_line(row: Row, options: Options) -> str:
    """A row that has been edited, as HMD would write it."""
    if not row.filled or parse_title(" ".join(row.cells)):
        return " ".join(row.cells)
    line = " ".join("." if text in ("", "NA") else text for text in row.cells)
    return line.replace(",", ".") if options.decimal == "," else line


def with_remedy(error: LineError, lines: dict[int, str], options: Options) -> TableError:
    """The refusal of a faulty line, with the argument of `read_mortality` that mends it."""
    header, *rows = [line for line in lines.values() if line.strip()][1:]
    headings, calls = header.split(), []
    for action, number, text in error.steps:
        line = f"row {number}"
        if action == "correct" and text:
            edit = options.editing({f"{line}, {column_name(headings.index(text))}": "VALUE"})
            calls.append(f"give {edit}, with what belongs there for VALUE")
        elif action == "correct":
            edit = options.editing({line: "VALUE"})
            calls.append(f"give {edit}, with its cells for VALUE, parted by semicolons")
        elif action == "write":
            calls.append(f"give {options.editing({line: text})}")
        elif action == "drop":
            calls.append(f"if the line is no part of the table give {options.editing({line: ''})}")
        elif action == "add":
            calls.append(f"to add rows {options.adding('', number)}")
        else:
            naming = options.naming(age="Age")
            calls.append(f"if it was changed on purpose, read it as any other table with {naming}")
    if sum("," in row for row in rows) > len(rows) / 2:
        calls = ['give decimal=","']
    return TableError(f"{error}. Or {'; or '.join(calls)}", listed(headings))


def _refuse_cell(bad: "pd.Series[bool]", column: "pd.Series[str]", name: str) -> None:
    if bad.any():
        line = int(bad.index[bad][0])
        fault = f"'{column.loc[line]}' is not a valid {column.name}"
        heading = str(column.name).removeprefix("value for ")
        steps = Step("correct", line, heading), Step("drop", line)
        raise LineError(f"{name}, line {line}: {fault}; correct it, or {_AGAIN}", *steps)


def _match(column: "pd.Series[str]", pattern: str, name: str) -> pd.DataFrame:
    """The groups of a pattern as numbers: 0 for a sign, and NaN for one that is absent."""
    codes, labels = pd.factorize(column)
    found = pd.Series(labels).str.extract(f"^{pattern}$")
    numbers = found.replace({"+": "0", "-": "0"}).to_numpy(float)
    groups = pd.DataFrame(numbers[codes], index=column.index)
    _refuse_cell(groups[0].isna(), column, name)
    return groups


def _numbers(column: "pd.Series[str]", name: str) -> "pd.Series[float]":
    values = pd.to_numeric(column, errors="coerce").astype(float)
    valid = values.between(0, np.inf, inclusive="left") | column.isna()
    _refuse_cell(~valid, column.rename(f"value for {column.name}"), name)
    return values


def _check_ages(frame: pd.DataFrame, name: str) -> None:
    """Each year must run without a gap from age 0 to an open interval."""
    end = frame["age"] + frame["width"]
    due = end.replace(np.inf, 0).shift(fill_value=0)
    if (wrong := frame["age"] != due).any():
        line = int(wrong.index[wrong][0])
        age, previous = frame["age"].loc[line], int(frame.index[int(wrong.argmax()) - 1])
        where = f"{name}, line {line}: age {age} where age {due.loc[line]:g} should be"
        correct, add = (
            Step("correct", line, "Age"),
            Step("add", previous if wrong.argmax() else line - 1),
        )
        is_open = np.isinf(end.loc[line])
        if wrong.shift(-1, fill_value=False).loc[line] or (is_open and age != due.loc[line] + 1):
            raise LineError(f"{where}; correct it, or {_AGAIN}", correct, Step("drop", line), add)
        if age == 0 and frame["age"].loc[previous] > 0:
            fault = f"{name}, line {previous}: the year ends with no open group; {_AGAIN}"
            raise LineError(fault, Step("correct", previous, "Age"), add, _IF_TRIMMED)
        fault = f"{where}; rows are missing or repeated, so {_AGAIN}"
        raise LineError(
            fault, Step("drop", line) if age < due.loc[line] else add, correct, _IF_TRIMMED
        )
    if np.isfinite(end.iloc[-1]):
        age, line = frame["age"].iloc[-1], int(frame.index[-1])
        fault = f"{name} is cut off after age {age} on line {line}; {_AGAIN}"
        raise LineError(fault, Step("add", line), Step("correct", line, "Age"), _IF_TRIMMED)


def _check_years(frame: pd.DataFrame, time: str, name: str) -> None:
    """All the ages of a table must be of one year."""
    years, tables = frame[time], (frame["age"] == 0).cumsum()
    spans = frame.filter([time, f"last_{time}"])
    if (stray := (spans != spans.groupby(tables).transform("median")).any(axis=1)).any():
        line = int(stray.index[stray][0])
        fault = f"the {time} {years.loc[line]} is not that of the rows around it"
        step = Step("correct", line, "Year")
        raise LineError(f"{name}, line {line}: {fault}; correct it, or {_AGAIN}", step)
