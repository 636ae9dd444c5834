"""A block's numbers as records: one for each cell, with all that is known about it."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from mortlab.readers import accounting, cells, choosing, hmd, keys, plain, quantities, strays
from mortlab.readers.age_remedies import age_fault, age_remedy_down
from mortlab.readers.captions import Caption
from mortlab.readers.errors import showing
from mortlab.readers.headings import Column, name_of, read_columns, shown_headings
from mortlab.readers.labels import PERCENTILE
from mortlab.readers.layout import Block
from mortlab.readers.measures import Values, find_values
from mortlab.readers.options import Options, listed


@dataclass
class Reading:
    """A block's records, and what else the later stages need to know of it."""

    block: Block
    caption: Caption
    columns: list[Column]
    keys: keys.Keys
    values: list[Values]
    #: The block's keys, then ``age width measure value``, ``scaled`` if a unit was stated, and
    #: the cell's ``row`` and ``place``, with those of its age as ``age_row`` and ``age_place``.
    records: pd.DataFrame

    @property
    def headings(self) -> str:
        return shown_headings(self.block, self.columns)

    @property
    def is_tidy(self) -> bool:
        """Whether it is a table of rates or counts, or one of HMD's, with a column for each key."""
        has = {each.measure for each in self.values}
        tables = {each.table for each in self.values}
        if None in has or len(tables) > 1 or self.values[0].years:
            return False
        headings = [column.heading for column in self.columns]
        is_hmd = headings[-len(hmd.LIFE_TABLE) - 2 :] == ["Year", "Age", *hmd.LIFE_TABLE]
        return is_hmd or {"deaths", "exposure"} <= has or not has & {"qx", "lx", "ex"}


def read_block(block: Block, caption: Caption, options: Options) -> Reading:
    """Find what a block's columns are, and read them."""
    columns = plain.without_spare_columns(block, read_columns(block, options.words), options)
    with showing(shown_headings(block, columns)):
        return _read_columns(block, caption, columns, options)


def _read_columns(
    block: Block, caption: Caption, columns: list[Column], options: Options
) -> Reading:
    found = keys.find_keys(block, columns, options)
    keys.refuse_parts_of_years(block, found)
    keys.refuse_year_with_cohort(block, found, options)
    strays.refuse_dragged_labels(block, found, options)
    wanted = keys.all_cause_rows(block, found, columns, options)
    choosing.refuse_absent_names(block, columns, found, options)
    values = find_values(block, columns, found, caption, options)
    values = choosing.choose(values, block, columns, found, options)
    accounting.account(block, columns, found, values, options)

    labels = _Labels(block, caption, columns, found, options)
    numbers = quantities.read_numbers(block, values, found, options)
    parts = [pd.DataFrame(labels.of(each) | own) for each, own in zip(values, numbers, strict=True)]
    records = pd.concat(parts, ignore_index=True)[np.tile(wanted, len(parts))]
    records = _without_bounds(records.dropna(subset=["measure", "age"]), block, options)
    strays.refuse_stray_labels(records, block, found, options)
    reading = Reading(block, caption, columns, found, values, records)
    _warn_of_remarks(reading, options)
    return reading


def _without_bounds(records: pd.DataFrame, block: Block, options: Options) -> pd.DataFrame:
    """Percentiles beside a median give the uncertainty of one table, and are not populations."""
    if "population" not in records or "population" in options.columns:
        return records
    names = {name: name.split(", ") for name in records["population"].unique()}
    parts = list(dict.fromkeys(part for name in names.values() for part in name))
    # A code such as P10 may as well name a group of people, by their income.
    bounds = [part for part in parts if PERCENTILE.fullmatch(part) and not part.isalnum()]
    median = next((part for part in parts if part.lower() == "median"), None)
    if not (bounds and median):
        return records
    warnings.warn(
        f"{block.grid.name}: only the median is read, and not {listed(bounds)}; to keep each as a "
        f"population give {options.editing({median: '50th percentile'})}",
        stacklevel=2,
    )
    others = {}
    for name, own in names.items():
        if set(own).isdisjoint(bounds):
            others[name] = ", ".join(part for part in own if part != median)
    records = records.assign(population=records["population"].map(others))
    records = records.dropna(subset="population")
    return records if any(others.values()) else records.drop(columns="population")


@dataclass
class _Labels:
    """Finds the keys and the age of each cell, from its row and its column."""

    block: Block
    caption: Caption
    columns: list[Column]
    keys: keys.Keys
    options: Options
    known: dict[Column, NDArray[Any]] = field(default_factory=dict)

    def of(self, values: Values) -> dict[str, object]:
        rows = [row.number for row in self.block.body]
        found: dict[str, object] = {"row": rows, "place": values.column.place}
        places = [keys.filled(column) for column in self._nearest("population", values)]
        if values.group:
            places.append([values.group] * len(self.block.body))
        if places:
            found["population"] = [", ".join(names) for names in zip(*places, strict=True)]
        if "sex" in self.keys:
            found["sex"] = self._down("sex", values)
        elif values.sex:
            found["sex"] = values.sex
        for role in ("year", "cohort"):
            if role in self.keys:
                found[role], found[f"last_{role}"] = self._down(role, values).T
        if values.years and "year" not in found:
            time = self._time_across()
            found[time], found[f"last_{time}"] = values.years
        found["age"], found["width"] = values.age or self._down("age", values).T
        if values.age:
            found["age_row"] = self.block.row_of_ages.number
            found["age_place"] = values.column.place
        else:
            found["age_row"], found["age_place"] = rows, self._nearest("age", values)[0].place
        return found

    def _time_across(self) -> str:
        """Whether the years across the top are calendar years or years of birth."""
        lines = [row.text[:400] for row in self.block.header]
        of_birth = any(self.options.words.mentions("cohort", line) for line in lines)
        return (
            "cohort" if (of_birth or self.caption.cohort) and "cohort" not in self.keys else "year"
        )

    def _nearest(self, role: str, values: Values) -> list[Column]:
        """The columns of a role that lie in the same side-by-side table as the numbers."""
        found, ages = self.keys.get(role, []), self.keys.get("age", [])
        left = [column for column in found if column.place < values.column.place]
        if len(ages) < 2 or len(found) < 2 or not left:
            return found
        nearest = [left.pop()]
        numbers = [c.place for c in self.columns if c.numeric and c not in found]
        if role == "age" and found[-1].place > max(numbers, default=0) and found[-2] in nearest:
            nearest.append(found[-1])  # in the right margin, where it should repeat them
        while left and left[-1].place == nearest[0].place - 1:
            nearest.insert(0, left.pop())
        return nearest

    def _down(self, role: str, values: Values) -> NDArray[Any]:
        """Each row's sex, period or age. Two columns of one role must say the same."""
        candidates = self._nearest(role, values)
        for column in candidates:
            if column not in self.known:
                self.known[column] = np.array(self._read(role, column))
        starts = [pd.DataFrame(self.known[column])[0] for column in candidates]
        for other, start in zip(candidates[1:], starts[1:], strict=True):
            if not start.equals(starts[0]):
                pair = [candidates[0], other]
                if role == "age" and start.min() < starts[0].min():  # where each group starts
                    pair.reverse()
                first, second = (name_of(column, self.columns) for column in pair)
                raise ValueError(
                    f"{self.block.grid.name}: {first!r} and {second!r} could each be {role}; "
                    f"choose, as in {self.options.naming(**{role: first})}"
                )
        return self.known[candidates[0]]

    def _read(self, role: str, column: Column) -> Sequence[object]:
        if role == "sex":
            return keys.read_sexes(self.block, column, self.options)
        if role != "age":
            return keys.read_periods(self.block, column, self.options)
        ages = []
        for row, text in zip(self.block.body, column.texts, strict=True):
            age = cells.parse_age(text, self.options.words)
            is_open_end = not text and column.place - 1 in self.block.axis.places  # under "Age to"
            if age is None and cells.is_number(row.at(column.place + 1)) and not is_open_end:
                grid = self.block.grid
                remedy = age_remedy_down(grid, self.block.body, row, column.place, self.options)
                raise ValueError(
                    f"{grid.name}, row {row.number}, column {column.heading!r}: "
                    f"{age_fault(text)}; {remedy}"
                )
            ages.append(age or (np.nan, np.nan))  # a shorter table beside a longer one
        return ages


def _warn_of_remarks(reading: Reading, options: Options) -> None:
    """Pass on the cautions that a table's own words call for."""
    block, records, name = reading.block, reading.records, reading.block.grid.name
    cautions = {"unreliable": "rest on so few deaths that they are marked unreliable"}
    cautions["partial"] = "cover part of a year, so their rates are too low"
    lines = [" ".join(row.cells).lower() for row in block.body]
    for word, caution in cautions.items():
        if marked := [row for row, line in zip(block.body, lines, strict=True) if word in line]:
            warnings.warn(
                f"{name}: {len(marked)} rows, from row {marked[0].number}, {caution}", stacklevel=2
            )
    if any(options.words.mentions("age reached", row.text[:400]) for row in block.header):
        warnings.warn(
            f"{name}: its ages are those reached in the year, half a year above exact ages; "
            "life expectancy from them is about half a year too high",
            stacklevel=2,
        )
    labels = [label for each in reading.values for label in each.column.labels]
    spans = any(label.years and label.years[0] < label.years[1] for label in labels)
    spans |= "year" in records and bool((records["last_year"] > records["year"]).any())
    if spans and any(label.measure == "people" for label in labels):
        warnings.warn(
            f"{name}: the deaths span several years, and the population is taken as person-years "
            "over all of them; if it is one year's, multiply it by the number of years",
            stacklevel=2,
        )
