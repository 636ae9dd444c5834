"""From grids to one tidy frame, with a row for each age of each table."""

import warnings
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from mortlab.readers import axes, captions, hints, layout, lines, plain, ragged
from mortlab.readers.errors import NoTableError, TableError, showing
from mortlab.readers.grids import TOP, Grid
from mortlab.readers.hmd import parse_title
from mortlab.readers.keys import hides_rows
from mortlab.readers.options import SOURCES, Options, as_code, listed
from mortlab.readers.records import Reading, read_block

_KEYS = ["population", "sex", "year", "last_year", "cohort", "last_cohort"]
_TABLE_SIZE = 60  # a sheet with this many numbers is more than notes


def tidy_frame(grids: list[Grid], name: str, options: Options, chosen: bool) -> pd.DataFrame:
    """The keys, ``age``, ``width`` (NaN if unstated) and a column for each measure.

    For the checks there are also ``mx_scaled`` and the like, which say whether a unit was stated;
    and for messages the places of the cells, ``headings``, and what else is known of each block.
    If sheets were `chosen`, each of them is read.
    """
    readings = _read_grids(grids, name, options, chosen)
    is_tidy = len(readings) == 1 and readings[0].is_tidy
    for reading in readings:
        reading.records = _with_caption(reading, is_tidy, options)
    hints.refuse_uneven_keys(readings, options)
    parts = [reading.records.assign(block=number) for number, reading in enumerate(readings)]
    records = _with_names(pd.concat(parts, ignore_index=True), readings, options)
    frame = _side_by_side(records, readings, options)

    for time in ("year", "cohort"):
        if time in frame and frame[time].equals(frame[f"last_{time}"]):
            del frame[f"last_{time}"]
    if "last_year" in frame and not is_tidy:
        frame["first_year"] = frame["year"]
        frame["year"] = (frame["first_year"] + frame["last_year"]) // 2
    about = {
        "source": [reading.block.grid.name for reading in readings],
        "sheet": [reading.block.grid.sheet for reading in readings],
        "headings": [reading.headings for reading in readings],
        "titled_sex": [reading.caption.sex for reading in readings],
        "titled_year": [r.caption.years and sum(r.caption.years) // 2 for r in readings],
        "in_thousands": [hints.in_thousands(reading, options) for reading in readings],
        "other_count": [hints.other_count(reading, options) for reading in readings],
        "spare_heading": [hints.spare_heading(reading, options) for reading in readings],
        "named": [{name for names in options.columns.values() for name in names}] * len(readings),
        "distant_unit": [hints.distant_unit(reading.block, options) for reading in readings],
        "hidden_rows": [hides_rows(reading.block) for reading in readings],
    }
    return frame.join(pd.DataFrame(about, dtype=object), on="block")


def _for_each_row(values: object, frame: pd.DataFrame) -> "pd.Series[str]":
    """The value of the block that each row comes from."""
    return pd.Series(np.array(values, dtype=object)[frame["block"]], index=frame.index)


def _read_grids(grids: list[Grid], name: str, options: Options, chosen: bool) -> list[Reading]:
    """Read every sheet that has a table. Any other that is full of numbers draws a warning."""
    readings: list[Reading] = []
    unread: dict[str, TableError] = {}
    faults: list[TableError] = []
    found = [plain.plain_axis(grid, options) or axes.find_axis(grid, options) for grid in grids]
    plains = [grid for grid, axis in zip(grids, found, strict=True) if axis and axis.plain]
    tables = [grid.sheet for grid, axis in zip(grids, found, strict=True) if axis]
    if len(plains) == 1 and len(tables) > 1 and not chosen:
        warnings.warn(
            f"{name}: only the sheet {plains[0].sheet} is read, as the others are laid out "
            f"otherwise or have a fault; to read them too, or see why not, give "
            f"member={as_code(tables)}",
            stacklevel=2,
        )
        return _read_grids(plains, name, options, chosen)
    for grid, axis in zip(grids, found, strict=True):
        try:
            readings += _read_grid(grid, axis, options)
        except NoTableError as error:
            unread[grid.sheet] = error
        except TableError as error:
            faults.append(error)
    sheets = list(dict.fromkeys(reading.block.grid.sheet for reading in readings))
    if faults and sheets:
        others = f"Or read other sheets, as in member={as_code(sheets[:3])}"
        raise TableError(f"{faults[0].fault}. {others}", faults[0].headings)
    if not sheets:
        errors = [*faults, *unread.values()]
        if unread and not faults and 1 < len(grids) <= 4:
            naming = options.wording(dict.fromkeys([grid.sheet for grid in grids], "VALUE"))
            advice = f"If the sheets' names say what they hold, give {naming}, with a measure"
            advice += " such as deaths or exposure for each VALUE"
            raise TableError(f"{errors[0].fault.rstrip('?')}. {advice}", errors[0].headings)
        errors = errors or [axes.refuse_without_ages(max(grids, key=_numbers), options)]
        raise TableError(errors[0].fault, errors[0].headings)

    headers = [row.cells for reading in readings for row in reading.block.header]
    skipped = []
    for grid in grids:
        is_headed = any(row.cells in headers for row in grid.rows[:TOP])
        is_table = grid.sheet in unread or is_headed or _numbers(grid) > _TABLE_SIZE
        if is_table and grid.sheet not in sheets:
            skipped.append(grid.sheet)
    if skipped:
        warnings.warn(
            f"{name}: no mortality was recognised on the sheets {listed(skipped)}, which are left "
            f"out; member={as_code(skipped[0])} says why",
            stacklevel=2,
        )
    return readings


def _read_grid(grid: Grid, axis: axes.Axis | None, options: Options) -> list[Reading]:
    with showing(axes.likely_headings(grid)):
        lines.refuse_other_separators(grid, options)
        if not (axis and axis.across):
            ragged.refuse_displaced_ages(grid, options)
        blocks = layout.find_blocks(grid, axis, options) if axis else []
        pairs = zip(blocks, captions.read_captions(blocks, options.words), strict=True)
        return [read_block(block, caption, options) for block, caption in pairs]


def _numbers(grid: Grid) -> int:
    """How many cells at the top of a grid are short and start with a digit."""
    top = [cell for row in grid.rows[:200] for cell in row.cells]
    return sum(cell[:1].isdigit() and len(cell) < 25 for cell in top)


def _with_caption(reading: Reading, is_tidy: bool, options: Options) -> pd.DataFrame:
    """The records with the sex and the period that only their titles state.

    A tidy table has a column for all that it means to say, so its title is not read.
    """
    records, caption = reading.records, reading.caption
    hmd_title = next(filter(None, map(parse_title, caption.titles)), None)
    if hmd_title and not options.columns:  # an HMD file, saved again by a spreadsheet
        if hmd_title.cohort and "cohort" not in records:
            records = records.rename(columns={"year": "cohort", "last_year": "last_cohort"})
        return records.assign(sex=hmd_title.sex) if hmd_title.sex else records
    if is_tidy:
        return records
    if caption.sex and "sex" not in records:
        records = records.assign(sex=caption.sex)
    if caption.years and "year" not in records and "cohort" not in records:
        time = "cohort" if caption.cohort else "year"
        records = records.assign(**{time: caption.years[0], f"last_{time}": caption.years[1]})
    return records


def _with_names(records: pd.DataFrame, readings: list[Reading], options: Options) -> pd.DataFrame:
    """If blocks differ in more than sex and year, what tells them apart is their population."""
    if len(readings) == 1:
        return records
    words = options.words
    sheets = [reading.block.grid.sheet for reading in readings]
    places = [captions.leftover(sheet, words) for sheet in sheets]
    sections = [captions.leftover(reading.caption.section, words) for reading in readings]
    titles = captions.differences([reading.caption.titles for reading in readings], words)

    # Blocks may each hold one measure of the same tables, if that is what their titles say.
    cell = [key for key in (*_KEYS, "age") if key in records]
    claims = records[records["value"].notna()]
    if all(set(r.records["measure"]) == {r.caption.measure} for r in readings):
        cell.append("measure")
    else:
        claims = claims[claims["measure"].isin(SOURCES)]
    claims = claims.drop_duplicates([*cell, "block"])

    def tell_apart(names: list[str]) -> bool:
        return (
            not claims.assign(name=_for_each_row(names, claims)).duplicated([*cell, "name"]).any()
        )

    def with_sections(names: list[str]) -> list[str]:
        return [", ".join(filter(None, pair)) for pair in zip(names, sections, strict=True)]

    names_places = all(places) and len(set(places)) > 1 and places != sheets  # as "Ontario 2019"
    if tell_apart([""] * len(readings)) and not names_places:
        return records
    for names in (with_sections(places), with_sections(titles), with_sections(sheets)):
        if all(names) and tell_apart(names):
            population = _for_each_row(names, records).astype(str)
            if "population" in records:
                population += ", " + records["population"]
            return records.assign(population=population)
    if not tell_apart([""] * len(readings)):
        later = claims[claims.duplicated(cell)].iloc[0]
        reading = readings[later["block"]]
        naming = hints.line_above(reading.block, later["row"], "sex, year or place", options)
        raise TableError(
            f"{reading.block.grid.name}, row {later['row']} (age {later['age']:g}): this age "
            "appears twice, in tables that no title tells apart; "
            f"{hints.without_block(reading.block, options)}, or {naming}",
            reading.headings,
        )
    return records


def _side_by_side(records: pd.DataFrame, readings: list[Reading], options: Options) -> pd.DataFrame:
    """A row for each age of each table, and a column for each measure."""
    labels = [key for key in (*_KEYS, "age", "width") if key in records]
    records = records.assign(line=records.groupby(labels, dropna=False, sort=False).ngroup())
    if (twice := records.duplicated(["line", "measure"])).any():
        second = records[twice].iloc[0]
        reading = readings[second["block"]]
        remedy = hints.what_differs(records[records["block"] == second["block"]], reading, options)
        raise TableError(
            f"{reading.block.grid.name}, row {second['row']} (age {second['age']:g}): "
            f"this age appears twice; {remedy}",
            reading.headings,
        )
    firsts = records.drop_duplicates("line").reset_index(drop=True)
    columns: dict[str, NDArray[Any]] = {}
    for measure, own in records.groupby("measure"):
        value, scaled = np.full(len(firsts), np.nan), np.zeros(len(firsts), dtype=bool)
        value[own["line"]], scaled[own["line"]] = own["value"], own["scaled"]
        columns |= {str(measure): value, f"{measure}_scaled": scaled}
        cell = np.zeros((len(firsts), 2), dtype=int)
        cell[own["line"]] = own[["row", "place"]]
        columns |= {f"{measure}_row": cell[:, 0], f"{measure}_place": cell[:, 1]}
    return firsts[[*labels, "block", "row", "age_row", "age_place"]].assign(**columns)
