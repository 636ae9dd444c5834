"""Checks that none of a block's numbers, ages or tables is passed over without a word."""

import re
import warnings
from itertools import pairwise, product

from mortlab.readers import cells, ragged
from mortlab.readers.age_remedies import age_fault, age_remedy
from mortlab.readers.grids import column_name
from mortlab.readers.headings import Column, name_of
from mortlab.readers.keys import Keys
from mortlab.readers.layout import Block
from mortlab.readers.measures import NAMED, Values
from mortlab.readers.options import Options, listed
from mortlab.readers.vocabulary import spaced


def account(
    block: Block, columns: list[Column], keys: Keys, values: list[Values], options: Options
) -> None:
    """Refuse or warn of whatever lies beside the `values` and may belong with them."""
    used = [each.column for each in values] + [each[0] for each in keys.values()]
    _refuse_ragged_rows(block, used, options)
    _warn_of_other_sex(block, columns, used, values, options)
    if block.axis.across:
        _account_for_other_ages(block, columns, used, options)
        _warn_of_years_without_values(block, keys, options)
    elif len({each.measure for each in values}) == 1 and any(values[0].table):
        _warn_of_unread_columns(block, columns, keys, values)
        _warn_of_missing_tables(block, columns, values)


def _refuse_ragged_rows(block: Block, used: list[Column], options: Options) -> None:
    """In a text file, a short row may be cut off, and a long one has its values out of place."""
    separator = block.grid.separator
    if not separator or not block.header:
        return
    header = max(reversed(block.header), key=lambda row: len(row.cells))
    headings = header.cells
    needed = max(column.place for column in used) + 1
    side_by_side = len(block.axis.places) > 1 and not block.axis.across
    # With only spaces between them, a heading of two words would put the others out of place.
    lengths = {len(row.cells) for row in block.body}
    has_lost_row = any(re.fullmatch(r"\d+[.,]\d+", text) for text in headings[max(lengths) :])
    first_age = cells.parse_age(block.body[0].at(block.axis.places[0]), options.words)
    has_lost_row &= all(headings[1:-1]) and first_age is not None and first_age[0] > 0
    are_misheaded = has_lost_row or (not separator.strip(" ") and len(headings) not in lengths)
    uneven = []
    for row in block.body:
        ends_early = side_by_side and len(row.filled) > 1 and row.filled[-1] < block.axis.places[-1]
        is_short = len(row.cells) < needed and not ends_early
        if is_short or are_misheaded or any(row.cells[len(headings) :]):
            uneven.append(row)
    if uneven:
        raise ragged.Headed(block.grid, header, options).refusal(uneven)


def _account_for_other_ages(
    block: Block, columns: list[Column], used: list[Column], options: Options
) -> None:
    """Where ages run across, a column of numbers among or beside them may be one too."""
    places, name = block.axis.places, block.grid.name
    of_ages = block.row_of_ages
    for column in columns[max(places[0] - 1, 0) : places[-1] + 2]:
        text = of_ages.at(column.place)
        meanings = options.words.meanings(text)
        is_known = column in used or column.place in places or column.role or "all" in meanings
        if is_known or not column.numeric or (not text and column.place == 0):
            continue
        if "unknown" in meanings or not (text or places[0] < column.place < places[-1]):
            fault = f"{column_name(column.place)} is of unknown age, and is left out"
            warnings.warn(f"{name}: {fault}", stacklevel=2)
            continue
        line = block.grid.address(place=column.place)
        cell = block.grid.address(of_ages.number, column.place)
        remedy = age_remedy(of_ages.cells, column.place, line, cell, options)
        raise ValueError(f"{name}, row {of_ages.number}: {age_fault(text)}; {remedy}")


def _warn_of_other_sex(
    block: Block, columns: list[Column], used: list[Column], values: list[Values], options: Options
) -> None:
    """Beside qx_male alone, a column such as qx_fem may be the other sex's."""
    sexes = {each.sex for each in values}
    if sexes not in ({"female"}, {"male"}) or any(each.certainty == NAMED for each in values):
        return
    known = {word for each in values for word in spaced(each.column.heading).split()}
    for column in [column for column in columns if column.numeric and column not in used]:
        words = spaced(column.heading).split()
        unknown = [word for word in words if word not in known]
        if len(words) > 1 and len(unknown) == 1 and not options.words.meanings(unknown[0]):
            other = "male" if sexes == {"female"} else "female"
            warnings.warn(
                f"{block.grid.name}: {column.heading!r} is left out; if it is for the other sex, "
                f"give {options.wording({unknown[0]: other})}",
                stacklevel=2,
            )
            return


def _warn_of_years_without_values(block: Block, keys: Keys, options: Options) -> None:
    places = [column.place for column in keys.get("year", [])[:1]]
    for row in block.notes:
        if row.filled == places and cells.parse_years(row.text, options.words):
            warnings.warn(
                f"{block.grid.name}, row {row.number}: {row.text} has no values", stacklevel=2
            )


def _warn_of_unread_columns(
    block: Block, columns: list[Column], keys: Keys, values: list[Values]
) -> None:
    """In a matrix, a column of numbers under no year or sex may have lost its heading."""
    used = {each.column for each in values}.union(*keys.values())
    unread = []
    start = values[0].column.place - 1 if len(keys.get("age", [])) < 2 else block.axis.places[0]
    for column in columns[max(start, 0) :]:
        is_known = column in used or column.role or any(label.measure for label in column.labels)
        is_keyed = any(label.years or label.sex for label in column.labels)
        is_passed_over = is_keyed and values[0].certainty == NAMED
        if not (is_known or is_passed_over) and any(map(cells.is_number, column.distinct)):
            unread.append(name_of(column, columns))
    if unread:
        warnings.warn(
            f"{block.grid.name}: these columns name no year or sex, and are left out: "
            f"{listed(unread)}",
            stacklevel=2,
        )


def _warn_of_missing_tables(block: Block, columns: list[Column], values: list[Values]) -> None:
    """Every year should have every sex, and an empty column should not stand for a year."""
    tables = dict.fromkeys((each.years, each.sex) for each in values)
    years, sexes = (dict.fromkeys(keys) for keys in zip(*tables, strict=True))
    for period, sex in product(years, sexes):
        if period and sex and (period, sex) not in tables:
            lacking = f"{sex} in {period[0]}"
            warnings.warn(f"{block.grid.name} has no column for {lacking}", stacklevel=2)
            return
    width = values[-1].column.place - values[0].column.place
    if len(sexes) > 1 or width > len(values) * 1.2:  # Eurostat follows each year with its flags
        return
    for left, right in pairwise(values):
        between = columns[left.column.place + 1 : right.column.place]
        skips = left.years and right.years and abs(left.years[0] - right.years[0]) > 1
        if skips and between and not any(column.distinct for column in between):
            warnings.warn(
                f"{block.grid.name}: {column_name(between[0].place)} is empty; is a year lost?",
                stacklevel=2,
            )
