"""What to call, when blocks that were each read do not make up whole tables."""

import re

import numpy as np
import pandas as pd

from mortlab.readers import cells
from mortlab.readers.errors import TableError
from mortlab.readers.grids import column_name
from mortlab.readers.headings import Column, name_of
from mortlab.readers.keys import filled, holds
from mortlab.readers.labels import read_label, split_unit
from mortlab.readers.layout import Block
from mortlab.readers.options import Options, after_row, as_code, listed
from mortlab.readers.records import Reading
from mortlab.readers.remedies import sex_like


def refuse_uneven_keys(readings: list[Reading], options: Options) -> None:
    """Tables cannot share a frame if only some of them give their sex, year or place."""
    for key in ("sex", "year", "cohort", "population"):
        given = [key in r.records and r.records[key].notna().all() for r in readings]
        if all(given) or not any(key in reading.records for reading in readings):
            continue
        reading = readings[given.index(False)]
        block = reading.block
        sheets = [r.block.grid.sheet for r, gives in zip(readings, given, strict=True) if gives]
        remedy = f"{line_above(block, block.body[0].number, key, options)}, or "
        remedy += without_block(block, options)
        if key in reading.records:  # only some of its columns lack it
            places = reading.records["place"][reading.records[key].isna()].unique()
            blanks = {block.grid.address(place=place): "" for place in places}
            remedy = f"head each column with its {key}, or give {options.editing(blanks)}"
        if sheets and block.grid.sheet not in sheets:
            remedy = f"read the sheets apart, as in member={as_code([*dict.fromkeys(sheets)][:40])}"
        elif key == "sex" and block.sections:
            seen = {other.caption.sex for other in readings}
            sex = next((each for each in ("female", "male") if each not in seen), "total")
            line = block.sections[-1]
            call = options.wording({line.text: sex_like(line.text, options) or sex})
            remedy = f"say which one row {line.number} names, as in {call}"
        texts = [block.grid.sheet, *(text for column in reading.columns for text in column.stack)]
        texts = [cells.split_periods(text, options.words)[1].strip(" _-") for text in texts]
        unread = [text for text in texts if not read_label(text, options.words).sex]
        misspelled = {text: meant for text in unread if (meant := sex_like(text, options))}
        word = texts[0]
        others = {"female", "male"} - {other.caption.sex for other in readings}
        if word.isalpha() and len(others) == 1 and not misspelled:
            misspelled = {word: others.pop()}
        if key == "sex" and misspelled:
            call = options.wording(misspelled)
            remedy = f"if a sex is misspelled or in another word, give {call}; else {remedy}"
        raise TableError(
            f"{block.grid.name}: some tables give their {key}, but not all of that from row "
            f"{block.body[0].number}; {remedy}",
            reading.headings,
        )


def line_above(block: Block, row: int, what: str, options: Options) -> str:
    """The advice to name the table that starts at a row, in a line above it."""
    edit = options.editing({after_row(block.grid.sheet, row - 1): "VALUE"})
    return f"to name it in a line above it give {edit}, with its {what} for VALUE"


def without_block(block: Block, options: Options) -> str:
    rows = f"{block.grid.address(block.body[0].number)}-{block.body[-1].number}"
    return f"leave this one out with {options.editing({rows: ''})}"


def what_differs(records: pd.DataFrame, reading: Reading, options: Options) -> str:
    """Advice that names the columns which would tell repeated rows apart."""
    index_of = {row.number: index for index, row in enumerate(reading.block.body)}
    rows = records["row"].map(index_of).to_numpy()
    trial = records[["line", "measure"]]
    if not trial.duplicated().any():
        remedy = without_block(reading.block, options)
        return f"an earlier table has the same sex and year, so {remedy}"
    if "indicator" in reading.keys and reading.values[0].measure is None:
        texts = np.array(filled(reading.keys["indicator"][0]))[rows]
        for measure in dict.fromkeys(records["measure"]):
            rivals = list(dict.fromkeys(texts[records["measure"] == measure].tolist()))
            if len(rivals) > 1:
                naming = options.naming(**{measure: rivals[0]})
                return f"{listed(rivals)} could each be {measure}, so choose, as in {naming}"

    read = {each.column for each in reading.values}.union(reading.keys.get("age", []))
    needed = []
    for column in sorted(reading.columns, key=lambda column: len(column.distinct)):
        names_rows = reading.block.axis.across and not column.numeric
        if column in read or (len(column.distinct) > len(column.texts) / 2 and not names_rows):
            continue
        wider = trial.assign(**{f"by {column.place}": np.array(filled(column))[rows]})
        if wider.duplicated().sum() < trial.duplicated().sum():
            trial, telling = wider, column
            needed.append(name_of(column, reading.columns))
    if trial.duplicated().any() or not needed:
        grid, again = reading.block.grid, records[records.duplicated(["line", "measure"])]
        edit = options.editing(dict.fromkeys(grid.spans(again["row"]), ""))
        remedy = f"to leave out the repeats give {edit}"
        twins = records[records["line"] == again["line"].iloc[0]]
        if twins.groupby("measure")["value"].nunique().max() < 2:
            return remedy
        labels = [column.place for columns in reading.keys.values() for column in columns]
        if again["row"].nunique() > 3 and len(grid.spans(again["row"])) == 1:
            naming = line_above(reading.block, again["row"].min(), "sex, year or place", options)
            keyed = [
                c for role in ("year", "sex", "population") for c in reading.keys.get(role, [])
            ]
            if keyed:
                span = grid.spans(again["row"])[0]
                edits = [
                    options.editing({f"{span}, {column_name(c.place)}": "VALUE"}) for c in keyed
                ]
                naming = (
                    f"give {' or '.join(edits)}, with the label that was left unchanged for VALUE"
                )
            return f"another table may start here; {naming}, or {remedy}"
        body = reading.block.body
        blanks = [(n, at) for n in twins["row"] for at in labels if not body[index_of[n]].at(at)]
        suspects = blanks or [(row, min(labels, default=0)) for row in twins["row"].unique()[::-1]]
        edits = [options.editing({grid.address(*cell): "VALUE"}) for cell in suspects[:2]]
        return (
            f"row {twins['row'].iloc[0]} has the same labels but other numbers, so check which is "
            f"right; {remedy}, or correct a label, as in {' or '.join(edits)}"
        )
    places = [name_of(column, reading.columns) for column in reading.keys.get("population", [])]
    calls = [options.naming(population=places + needed)]
    if len(needed) == 1 and "sex" not in records and holds("sex", telling, options):
        calls = [options.naming(sex=needed[0])]
    elif len(needed) == 1 and "year" not in records and _has_years(telling, options):
        calls.insert(0, options.naming(year=needed[0]))
    elif len(needed) == 1 and "sex" not in records and len(telling.distinct) < 4:
        calls.append(f"{options.naming(sex=needed[0])} if {listed(telling.distinct)} are sexes")
    return f"the tables differ in {listed(needed)}, so give {', or '.join(calls)}"


def _has_years(column: Column, options: Options) -> bool:
    return all(cells.split_periods(text[:4], options.words)[0] for text in column.distinct)


def in_thousands(reading: Reading, options: Options) -> str:
    """The edit that says in their headings that a block's exposures are in thousands."""
    block, edits = reading.block, {}
    for column in [each.column for each in reading.values if each.measure == "exposure"]:
        if any(label.unit for label in column.labels):
            continue
        for row in [row for row in block.header if row.at(column.place)][-1:]:
            cell = block.grid.address(row.number, column.place)
            edits[cell] = f"{row.at(column.place)} (thousands)"
    return options.editing(edits) if edits and not block.axis.across else ""


def _unread_numbers(reading: Reading) -> list[Column]:
    used = {each.column for each in reading.values}.union(*reading.keys.values())
    return [column for column in reading.columns if column.numeric and column not in used]


def other_count(reading: Reading, options: Options) -> str:
    """Beside deaths alone, or exposures alone, the call that reads a spare column as the other."""
    measures = {each.measure for each in reading.values}
    if measures not in ({"deaths"}, {"exposure"}):
        return ""
    unread = _unread_numbers(reading)
    for column in reading.keys.get("population", []):
        if measures == {"deaths"} and all(
            re.fullmatch(r"\W?\d[\d.,]* ?\w?", t) for t in column.distinct
        ):
            naming = options.naming(exposure=name_of(column, reading.columns))
            return f"if {column.texts[0]!r} is meant as a number give {naming}"
    if not unread:
        return ""
    lacking = "exposure" if measures == {"deaths"} else "deaths"
    totals = [np.nansum(numbers) for numbers in cells.trial_numbers([c.texts for c in unread])]
    large = [c for c, total in zip(unread, totals, strict=True) if total >= max(totals) / 3]
    ending = reading.values[0].column.heading[-1:]  # deaths1 goes with pop1
    alike = [column for column in large if ending.isdigit() and column.heading.endswith(ending)]
    largest = alike[0] if alike else unread[int(np.argmax(totals))]
    name = name_of(largest, reading.columns)
    if len(reading.values) == 1:
        return f"if {name!r} holds it give {options.naming(**{lacking: name})}"
    word = " ".join(label.rest for label in largest.labels if label.rest)
    return f"if {name!r} holds some of it give {options.wording({word: lacking})}" if word else ""


def spare_heading(reading: Reading, options: Options) -> str:
    """In a matrix, the edit that gives a year or a sex to a column of numbers that has none."""
    unread = _unread_numbers(reading)
    block = reading.block
    if not (unread and block.header and any(reading.values[0].table)):
        return ""
    edit = options.editing({block.grid.address(block.header[-1].number, unread[0].place): "VALUE"})
    return f"if the heading {unread[0].heading!r} is wrong give {edit}, with its year or sex"


def distant_unit(block: Block, options: Options) -> str:
    """What to say of a unit in a title or a note, which may or may not be that of the rates."""
    lone = [row for row in block.header if len(row.filled) == 1]
    for row in [*block.notes[:200], *lone]:
        if unit := split_unit(",".join(row.cells)[:400], options.words)[0]:
            return (
                f"{block.grid.name}, row {row.number}, mentions a unit that the headings do not; "
                f"give per={unit} if it is that of the rates, or else per=1"
            )
    return ""
