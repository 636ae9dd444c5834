"""A mistyped label, told from the place that its row holds among the others."""

import re
from collections import Counter
from itertools import pairwise
from statistics import mode

import numpy as np
import pandas as pd

from mortlab.readers.age_remedies import if_displaced, mistyped_age
from mortlab.readers.grids import column_name
from mortlab.readers.keys import Keys, filled
from mortlab.readers.layout import Block
from mortlab.readers.options import Options

Changes = dict[tuple[int, int], str]  # the right text, for the row and place of each cell
_ROLES = ("population", "sex", "year", "cohort")
_MOST = 40  # odd rows; more are whole tables that nothing tells apart


def refuse_stray_labels(records: pd.DataFrame, block: Block, keys: Keys, options: Options) -> None:
    """Refuse a label that stands just where another table, or its own, lacks one."""
    if records.empty:
        return
    # One line of numbers for each line of ages.
    line = "row" if block.axis.across else "place"
    first = records.groupby("age_row" if block.axis.across else "age_place")[line].transform(
        "first"
    )
    rows = records[records[line] == first].reset_index(drop=True)
    labels = [column for column in (*_ROLES, "last_year") if column in rows]
    rows["table"] = rows.groupby([*labels, "measure", line], dropna=False, sort=False).ngroup()
    _refuse_page_numbers(rows, block, options)
    changes = _stray_ages(rows, block, options)
    if not (changes or block.axis.across or len(keys["age"]) > 1):
        changes = _stray_keys(rows, labels, block, keys)
    if not changes:
        return
    (number, place), text = next(iter(changes.items()))
    grid, row = block.grid, next(row for row in block.grid.rows if row.number == number)
    edits = {grid.address(*cell): new for cell, new in changes.items()}
    its_line = grid.address(place=place) if block.axis.across else grid.address(number)
    remedy = (
        f"if it is mistyped, give {options.editing(edits)}, or if it is no part of a table give "
        f"{options.editing({its_line: ''})}"
    )
    if place in block.axis.places and not block.axis.across:
        remedy = if_displaced(grid, row, place, text, options) or remedy
    raise ValueError(
        f"{grid.name}, row {number}, {column_name(place)}: {row.at(place)!r} stands where those "
        f"around it lack {text!r}; {remedy}"
    )


def _refuse_page_numbers(rows: pd.DataFrame, block: Block, options: Options) -> None:
    """A number alone on its line passes for an age, though another row covers that age."""
    lone = {row.number for row in block.body if len(row.filled) == 1 and row.text.isdigit()}
    is_lone = rows["row"].isin(lone)
    if not 0 < len(lone) <= _MOST or is_lone.all():
        return
    others = rows[~is_lone]
    widths = others["width"].where(np.isfinite(others["width"]), 1)
    if widths.median() == 1:  # any wider group is a subtotal
        widths = widths.clip(upper=1)
    numbers = []
    for number, age in zip(rows["row"][is_lone], rows["age"][is_lone], strict=True):
        tables = others["table"][(others["age"] <= age) & (age < others["age"] + widths)]
        if tables.nunique() == others["table"].nunique():
            numbers.append(number)
    if numbers:
        edit = options.editing(dict.fromkeys(block.grid.spans(numbers), ""))
        raise ValueError(
            f"{block.grid.name}, row {numbers[0]} has no values, and another row has its age; if "
            f"it is a page number, or no part of the table, give {edit}"
        )


def _stray_ages(rows: pd.DataFrame, block: Block, options: Options) -> Changes:
    """Each age that breaks its table's order, with the one that its neighbours leave out."""
    steps = rows.groupby("table")["age"].diff()
    if (steps < 0).sum() > (steps > 0).sum():  # the oldest come first
        rows = rows[::-1]
        steps = rows.groupby("table")["age"].diff()
    is_off_step = rows["width"].isna() & (rows["age"] > 5) & (rows["age"] % 5 != 0)
    is_off_step &= (steps == 5).sum() > 0.7 * steps.count()
    odd = rows.index[(steps <= 0) | is_off_step | rows["age"].between(151, 999)]
    if not 0 < odd.size <= min(_MOST, len(rows) / 5):
        return {}
    by_number = {row.number: row for row in [*block.header, *block.body]}
    changes = {}
    for position in odd:
        own = rows[rows["table"] == rows["table"][position]]
        places = list(zip(own["age_row"].tolist(), own["age_place"].tolist(), strict=True))
        texts = [by_number[number].at(place) for number, place in places]
        here = own.index.tolist().index(position)
        # A repeat at the end is a row too many, unless other tables go on from there.
        is_end = here == len(own) - 1 and rows["age"].max() == own["age"].max() <= 150
        suspects = list(range(max(here - 1, 0), here if is_end else here + 1))
        if found := mistyped_age(texts, suspects, options):
            changes[places[found[0]]] = found[1]
    return changes


def _stray_keys(rows: pd.DataFrame, labels: list[str], block: Block, keys: Keys) -> Changes:
    """Each sex, year or place that puts a row in a table of its own, or in another's twice."""
    alone = ~rows.duplicated([*labels, "place"], keep=False) & rows["value"].notna()
    odd = np.flatnonzero(alone | rows.duplicated(["table", "age", "width"], keep=False))
    if not 0 < odd.size <= min(_MOST, len(rows) / 3):
        return {}
    index_of = {row.number: index for index, row in enumerate(block.body)}
    texts = {column.place: filled(column) for role in _ROLES for column in keys.get(role, [])}
    changes = {}
    for position in odd.tolist():
        if (model := _row_in_step(rows, position)) is not None:
            number = int(rows["row"][position])
            ours, theirs = index_of[number], index_of[model]
            differing = [place for place, own in texts.items() if own[ours] != own[theirs]]
            if len(differing) == 1:
                changes[number, differing[0]] = texts[differing[0]][theirs]
    return changes


def _row_in_step(rows: pd.DataFrame, position: int) -> int | None:
    """A row of the table that lacks this row's age, and whose rows are spaced to reach it."""
    age, alike = rows["age"][position], rows[rows["measure"] == rows["measure"][position]]
    lacking = alike[~alike["table"].isin(alike["table"][alike["age"] == age])]
    tables = [own.index for _, own in lacking.groupby("table") if len(own) > 2]
    for positions in tables[:_MOST]:
        step = mode(later - earlier for earlier, later in pairwise(positions))
        beside = [each for each in (position - step, position + step) if each in positions]
        if len(beside) == 1 and len(tables) > 1:
            continue  # tables may well begin and end at different ages, as cohorts do
        rises = rows["age"][positions[0]] < rows["age"][positions[-1]]
        for neighbour in beside:
            if (rows["age"][neighbour] < age) == ((neighbour < position) == rises):
                return int(rows["row"][neighbour])
    return None


def refuse_dragged_labels(block: Block, keys: Keys, options: Options) -> None:
    """A label that ends in a number goes up by one in each row that it is dragged down."""
    if "age" not in keys or "cohort" in keys:
        return
    ages = keys["age"][0].texts
    for column in [*keys.get("year", []), *keys.get("population", [])]:
        if min(Counter(filled(column)).values()) > 2:
            continue
        run = _first_count(column.texts)
        if run and ages[run[0]] in [ages[index] for index in run[1:]]:
            del run[0]  # the last row of the table before
        if len(run) > 6 and len({ages[index] for index in run}) == len(run):
            first = block.body[run[0]].number
            rows = f"{block.grid.address(first)}-{block.body[run[-1]].number}"
            edit = options.editing({f"{rows}, {column_name(column.place)}": "VALUE"})
            none = options.editing({block.grid.address(place=column.place): ""})
            raise ValueError(
                f"{block.grid.name}, row {first}: {column.heading!r} rises by one in each row; "
                f"if it was dragged down give {edit}, with its label for VALUE, or else {none}"
            )


def _first_count(texts: list[str]) -> list[int]:
    """The places of the first run of texts whose last numbers count upwards."""
    endings = [re.search(r"\d{1,9}$", text) for text in texts]
    numbers = [int(ending[0]) if ending else -9 for ending in endings]
    run: list[int] = []
    for index, (number, following) in enumerate(pairwise(numbers)):
        if following == number + 1:
            run += [index + 1] if run else [index, index + 1]
        elif run:
            break
    return run
