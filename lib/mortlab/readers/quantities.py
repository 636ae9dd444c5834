"""The numbers in a block's cells, as counts of persons and as rates per person."""

import re
import warnings
from typing import NamedTuple

import numpy as np

from mortlab.readers import cells
from mortlab.readers.grids import column_name
from mortlab.readers.keys import Keys, filled, indicated
from mortlab.readers.labels import read_label
from mortlab.readers.layout import Block
from mortlab.readers.measures import Values
from mortlab.readers.options import MEASURES, SOURCES, Options


class _Meaning(NamedTuple):
    measure: str | None
    unit: int | None


def read_numbers(
    block: Block, values: list[Values], keys: Keys, options: Options
) -> list[dict[str, object]]:
    """For each column, every cell's ``measure`` and ``value``, and whether a unit ``scaled`` it."""
    alone = len({each.measure for each in values}) == 1
    meanings = [_meanings(block, each, keys, alone, options) for each in values]
    needed = _needed({meaning.measure for column in meanings for meaning in set(column)})
    decimal = options.decimal or _decimal(block, values, needed)

    columns: list[dict[str, object]] = []
    for each, own in zip(values, meanings, strict=True):
        numbers, scaled = np.full(len(own), np.nan), np.zeros(len(own), dtype=bool)
        if each.unit == 100 and _are_fractions(block, each, keys, options):
            own = [_Meaning(meaning.measure, 1) for meaning in own]
        for index, (text, (measure, unit)) in enumerate(zip(each.column.texts, own, strict=True)):
            number = cells.parse_number(text, decimal) if measure else None
            if measure in needed and (number is None or number < 0):
                row = block.body[index].number
                fault = f"{measure} is negative"
                if sum(bool(re.match(r"-\d", t)) for t in each.column.texts) > len(own) / 2:
                    raise ValueError(
                        f"{block.grid.name}: most of {each.column.heading!r} is negative; if it "
                        "holds logarithms, put their exponentials in the file"
                    )
                if number is None:
                    fault = f"cannot read {text!r} as a number with the decimal mark {decimal!r}"
                cell = block.grid.address(row, each.column.place)
                blank = {f"{column_name(each.column.place)}: {text}": ""}
                unread = [t for t in each.column.distinct if cells.parse_number(t, decimal) is None]
                if len(unread) > 5:
                    fault += f", nor {len(unread) - 1} others; write them as plain numbers"
                raise ValueError(
                    f"{block.grid.name}, row {row}, column {each.column.heading!r}: {fault}; "
                    f"take it as missing with {options.editing(blank)}, or give "
                    f"{options.editing({cell: 'VALUE'})}, with the right number for VALUE"
                )
            if number is None:
                continue
            if measure in ("deaths", "exposure"):
                number *= unit or 1
            elif measure in ("mx", "qx") and "%" not in text:
                number /= unit or options.per or 1
            numbers[index], scaled[index] = number, bool(unit or options.per or "%" in text)
        measures = [meaning.measure for meaning in own]
        columns.append({"measure": measures, "value": numbers, "scaled": scaled})
    return columns


def _are_fractions(block: Block, values: Values, keys: Keys, options: Options) -> bool:
    """Whether a workbook stores 0.05 for the 5% that it shows. Over 1% a year die from age 85."""
    texts = values.column.distinct
    if values.measure not in ("mx", "qx") or block.axis.across or not texts:
        return False
    if not all(isinstance(t, cells.Number) and "%" not in t and float(t) <= 1 for t in texts):
        return False
    start = f"{block.grid.name}: {values.column.heading!r} never exceeds 1"
    ages = [cells.parse_age(text, options.words) for text in keys["age"][0].texts]
    pairs = zip(ages, values.column.texts, strict=True)
    if any(age and age[0] >= 85 and text and float(text) > 0.01 for age, text in pairs):
        reading = "so its cells are taken as fractions that are only shown as percentages"
        warnings.warn(f"{start}, {reading}", stacklevel=2)
        return True
    headings = zip(values.column.stack, values.column.labels, strict=True)
    bare = options.editing({text: label.measure or "" for text, label in headings if label.unit})
    warnings.warn(
        f"{start}, and is taken as percentages. If the workbook itself adds the % sign to its "
        f"cells, they are already fractions: take the % out of the heading with {bare}",
        stacklevel=2,
    )
    return False


def _meanings(
    block: Block, values: Values, keys: Keys, alone: bool, options: Options
) -> list[_Meaning]:
    """Each cell's measure and unit, from its column's headings and its row's labels."""
    indicators = [""] * len(block.body) if values.measure else filled(keys["indicator"][0])
    rows = list(zip(indicators, *map(filled, keys.get("unit", [])), strict=True))
    known = {}
    for indicator, *units in dict.fromkeys(rows):
        measure, unit = _meaning(values, indicator, units, alone, options)
        if options.per and unit and options.per != unit and measure in ("mx", "qx"):
            raise ValueError(
                f"{block.grid.name}: {indicator or values.column.heading!r} is per {unit:,}, which "
                f"contradicts per={options.per:g}; leave that out"
            )
        known[indicator, *units] = _Meaning(measure, unit)
    return [known[row] for row in rows]


def _meaning(
    values: Values, indicator: str, units: list[str], alone: bool, options: Options
) -> _Meaning:
    measure, unit = values.measure, values.unit
    if measure is None:
        measure = indicated(indicator, options)
        unit = read_label(indicator, options.words).unit or unit
    for text in units:
        label = read_label(text, options.words)
        if indicator and measure == "deaths" and (label.per or label.measure == "mx"):
            measure = "mx"
        elif indicator and measure == "deaths" and label.unit == 100:  # a share of all deaths
            measure = None
        if alone or measure in ("mx", "qx"):
            unit = label.unit or unit
    if indicator and _is_outranked(measure, options):
        measure = None
    return _Meaning(measure if measure in MEASURES else None, unit)


def _is_outranked(measure: str | None, options: Options) -> bool:
    """Whether a guessed indicator would be used in preference to one that the user has named."""
    named = [SOURCES.index(role) for role in options.columns if role in SOURCES]
    return bool(named) and measure in SOURCES[: min(named)]


def _needed(has: set[str | None]) -> set[str]:
    """The measures in which a cell that is no number is an error. The rest only serve as checks."""
    if {"deaths", "exposure"} <= has:
        return {"deaths", "exposure"}
    return {"deaths", "exposure", *(["mx", "qx"] if has & {"mx", "qx"} else ["lx"])}


def _decimal(block: Block, values: list[Values], needed: set[str]) -> str:
    texts = [each.column.texts for each in values if each.measure in (None, *needed)]
    marks = cells.decimal_marks(each.column.texts for each in values) or cells.decimal_marks(texts)
    if len(marks) == 1:
        return marks.pop()
    doubtful = [text for column in texts for text in column if re.search(r"\d[.,]\d", text)]
    doubtful = [text for text in doubtful if not isinstance(text, cells.Number)]
    if marks and doubtful and block.grid.separator != ",":
        raise ValueError(
            f"{block.grid.name}: {doubtful[0]!r} could be thousands or a decimal; "
            'give decimal="." or decimal=","'
        )
    # If the marks are mixed, the first cell that disagrees with most is reported by row.
    with_comma = sum(cells.parse_number(text, ".") is None for text in doubtful)
    return "," if with_comma > len(doubtful) / 2 else "."
