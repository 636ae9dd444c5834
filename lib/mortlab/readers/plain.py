"""A plain table: one whose usual English headings give its ages, its rates and all its keys.

Such a table is complete as it stands. Whatever other columns it has may add a sex, a year, a place
or a check, but they never replace, split or stop it.
"""

import re
import warnings
from dataclasses import replace

from mortlab.readers import cells, keys
from mortlab.readers.axes import Axis, are_rates
from mortlab.readers.grids import TOP, Grid, Row
from mortlab.readers.headings import Column
from mortlab.readers.labels import MENTIONED, PERCENTILE, Label, read_label, split_unit
from mortlab.readers.layout import Block
from mortlab.readers.options import Options, gives_rates, listed
from mortlab.readers.vocabulary import fold

_KEYS = ("sex", "year", "cohort", "population")
_ASIDES = r"\(.*?\)|\[.*?\]| between ages x and .*| to age x$|^1,?000 ?(?=[mq])"


def plain_axis(grid: Grid, options: Options) -> Axis | None:
    """The ages of a plain table, with the role of each of its plain columns."""
    if options.measure or options.columns.keys() & {"indicator", "value"}:
        return None
    for index, header in enumerate(grid.rows[:TOP]):
        roles = _roles(header, options)
        ages = [place for place, role in roles.items() if role == "age"]
        if len(ages) != 1 or not gives_rates(set(roles.values())):
            continue
        named = [cell for cell in header.cells if options.role_of(cell)]
        if len(named) != sum(map(len, options.columns.values())):
            return None  # a column is named by its letter, or in another row
        below = grid.rows[index + 1 :]
        body = [row for row in below if cells.parse_age(row.at(ages[0]), options.words)]
        if not body:
            return None
        if are_rates([row.at(ages[0]) for row in body[:10]]):
            continue
        between = below[: below.index(body[0])]
        if sum(len(row.filled) > 1 for row in between) > 3:  # ages that cannot be read
            return None
        if any(_divides(row, header, options) for row in between):
            return None
        roles = _with_people_settled(roles, body)
        places = [place for place, role in roles.items() if role in ("age", *_KEYS)]
        if len({tuple(map(row.at, places)) for row in body}) < len(body):
            return None
        return Axis(ages, start=index + 1 + len(between), plain=roles)
    return None


def _roles(header: Row, options: Options) -> dict[int, str]:
    """The role of each plain heading in a row; none if two of them claim one measure."""
    roles = {}
    for place in header.filled if len(header.filled) > 1 else []:
        if role := _role(header.cells[place], header, options):
            roles[place] = role
    has = set(roles.values())
    if {"dx", "ex"} <= has and not gives_rates(has):  # the actuaries' Dx and Ex
        counts = {"dx": "deaths", "ex": "exposure"}
        roles = {place: counts.get(role, role) for place, role in roles.items()}
    if "deaths" in has and "exposure" not in has:
        roles = {place: role.replace("people", "exposure") for place, role in roles.items()}
    found = list(roles.values())
    needed = ("deaths", "exposure") if {"deaths", "exposure"} <= set(found) else ("mx", "qx")
    if any(found.count(measure) > 1 for measure in needed):
        return {}
    return {place: role for place, role in roles.items() if role not in ("dx", "ex")}


def _role(heading: str, header: Row, options: Options) -> str | None:
    if role := options.role_of(heading):
        return role
    if cells.is_number(heading) or fold(heading) != heading.casefold():  # âge is not age
        return None
    if PERCENTILE.search(heading):
        return None
    bare = re.sub(r"^(\w+) ?\(x(, ?n)?\)", r"\1x", split_unit(heading[:300], options.words)[2])
    if "plain" not in options.words.meanings(re.sub(_ASIDES, "", bare)):
        return "population" if f"{heading} Code" in header.cells else None  # as CDC WONDER has it
    label = read_label(heading, options.words)
    role = label.role or label.measure
    return None if role in options.columns else role


def _divides(row: Row, header: Row, options: Options) -> bool:
    """Whether a row under the headings divides one of them, as into sexes or years."""
    labels = [read_label(row.cells[place], options.words) for place in row.filled]
    under_nothing = any(not header.at(place) for place in row.filled)
    return len(labels) > 1 and (under_nothing or any(each.sex or each.years for each in labels))


def _with_people_settled(roles: dict[int, str], body: list[Row]) -> dict[int, str]:
    """The word "population" heads places if its cells repeat."""
    settled = dict(roles)
    for place, role in roles.items():
        if role == "people" and len({row.at(place) for row in body}) <= len(body) / 2:
            settled[place] = "population"
    return settled


def without_spare_columns(block: Block, columns: list[Column], options: Options) -> list[Column]:
    """The columns, with those emptied that would get in the way of a plain table."""
    roles = block.axis.plain
    if not roles:
        return columns
    places = [place for place, role in roles.items() if role in _KEYS]
    tables = [tuple(map(row.at, places)) for row in block.body]
    taken = {"deaths", "exposure", "people", "mx", "qx", *roles.values()}
    ages = _starts(columns[block.axis.places[0]], options)
    kept, noticed = [], []
    for column in columns:
        role = keys.role_of(column, columns, block, options) or column.role
        measures = {label.measure for label in column.labels} - {None}
        if column.place in roles:
            is_spare = matters = False
        elif role == "age":
            is_spare, matters = True, _starts(column, options) != ages
        elif role in (*_KEYS, "cause", "week"):
            is_spare = role in taken or not _names_tables(column, role, tables, options)
            matters = is_spare and _splits(column, tables)
            taken.add(role)
        else:
            is_spare = role == "indicator" or bool(measures & taken)
            is_sure = any(label.certainty > MENTIONED or label.sex for label in column.labels)
            matters = is_sure and bool(measures) and measures <= taken
        if matters and column.heading and not options.columns.keys() & {role, *measures}:
            noticed.append(column.heading)
        kept.append(_emptied(column) if is_spare else column)
    if noticed:
        headings = [column.heading for column in columns if column.place in roles]
        warnings.warn(
            f"{block.grid.name}: the table is complete with {listed(headings)}, so these columns "
            f"are left out: {listed(noticed)}. To read one, name it with columns=",
            stacklevel=2,
        )
    return kept


def _starts(column: Column, options: Options) -> list[float | None]:
    ages = [cells.parse_age(text, options.words) for text in column.texts]
    return [age[0] if age else None for age in ages]


def _splits(column: Column, tables: list[tuple[str, ...]]) -> bool:
    """Whether a column's labels change within a table."""
    return len(set(zip(tables, keys.filled(column), strict=True))) > len(set(tables))


def _names_tables(
    column: Column, role: str, tables: list[tuple[str, ...]], options: Options
) -> bool:
    """Whether a column gives each table one sex, year or place, or the whole file one cause."""
    if role in ("cause", "week"):
        return len(column.distinct) == 1
    if _splits(column, tables) or not all(keys.filled(column)):
        return False
    return role == "population" or keys.holds(role, column, options)


def _emptied(column: Column) -> Column:
    levels = len(column.stack)
    return replace(
        column, own=[""] * levels, labels=[Label()] * levels, texts=[""] * len(column.texts)
    )
