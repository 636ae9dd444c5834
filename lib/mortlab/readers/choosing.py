"""The choice among columns that could serve, and what to say when it cannot be made."""

import difflib
import warnings
from collections import Counter
from dataclasses import replace

from mortlab.readers import cells
from mortlab.readers.age_remedies import mistyped_age
from mortlab.readers.errors import NoTableError
from mortlab.readers.grids import column_name
from mortlab.readers.headings import Column, name_of
from mortlab.readers.keys import Keys
from mortlab.readers.labels import MENTIONED
from mortlab.readers.layout import Block
from mortlab.readers.measures import NAMED, Values
from mortlab.readers.options import SOURCES, Options, gives_rates, listed
from mortlab.readers.remedies import if_sexes
from mortlab.readers.unnamed import central, heading_row, no_table


def refuse_absent_names(block: Block, columns: list[Column], keys: Keys, options: Options) -> None:
    """Each name in ``columns=`` must be a heading, or one of a long table's indicators."""
    indicators = [text for column in keys.get("indicator", []) for text in column.distinct]
    for role, names in options.columns.items():
        for name in names:
            if role == "age" or cells.tidy(name).casefold() in map(str.casefold, indicators):
                continue
            if not any(column.answers_to(name) for column in columns):
                headings = [*(column.heading for column in columns), *indicators]
                remedy = f"Name one that it has, or leave {role!r} out of columns="
                if close := difflib.get_close_matches(name, headings, 1):
                    meant = [close[0] if each == name else each for each in names]
                    remedy = f"Did you mean {options.naming(**{role: meant})}?"
                fault = f"{block.grid.name} has no column {name!r}"
                raise NoTableError(f"{fault}. {remedy}", listed(headings, 30))


def choose(
    values: list[Values], block: Block, columns: list[Column], keys: Keys, options: Options
) -> list[Values]:
    """The columns to read, of which no two claim the same place in the same table."""
    if not values:
        raise no_table(block, columns, keys, options)
    values = _as_one_table(_without_outranked(_as_one_table(values), block, options))
    for remedy in (_grouped, _surest):
        if _rivals(values, keys):
            values = remedy(values, keys)
    values = _without_doubtful_checks(values, block, columns, keys)
    if rivals := _rivals(values, keys):
        headed = any(label.role or label.measure for each in columns for label in each.labels)
        if not (headed or block.axis.across or values[0].years):
            fault = f"{block.grid.name} has no headings that tell its columns apart"
            role = values[0].measure or "value"
            one = options.naming(**{role: name_of(values[-1].column, columns)})
            raise ValueError(f"{fault}; {heading_row(block, options)}; or to read one give {one}")
        first = rivals[0]
        same = [v.column for v in rivals if (v.measure, v.table) == (first.measure, first.table)]
        both = " and ".join(repr(name_of(column, columns)) for column in same[:4])
        names = [name_of(column, columns) for column in columns]
        choice = {}
        for rival in reversed(rivals):
            choice[rival.measure or "value"] = central(name_of(rival.column, columns), names)
        call = options.naming(**choice)
        if first.age:  # each column is an age, and naming one would leave out the others
            raise ValueError(_repeated_age(block, same, options))
        top = block.unread_headings
        words = [top.at(each.column.place) for each in values if top.at(each.column.place)]
        if len(words) == len(same):
            sexes = options.wording(dict.fromkeys(words, "VALUE"))
            call = f"{sexes} if row {top.number} names sexes, or else {call}"
        if len({column.heading for column in same}) == 1:
            place = same[-1].place
            own = [row for row in block.header if row.at(place)]
            above = [row for row in block.header if row.at(same[0].place) and not row.at(place)]
            row = [*above[-1:], *own, *block.header][0]  # a merged heading may be lost
            edit = options.editing({block.grid.address(row.number, place): "VALUE"})
            call += f", or to read both correct a heading, as in {edit}"
        raise ValueError(
            f"{block.grid.name}: {both} could each be {first.measure or 'the values'}. "
            f"Choose, as in {call}"
            + if_sexes({c.heading: c.texts for c in same}, options, is_known=True)
        )
    return values


def _repeated_age(block: Block, same: list[Column], options: Options) -> str:
    """What to say of columns that are headed by one age."""
    grid, header, places = block.grid, block.row_of_ages, block.axis.places
    suspects = [places.index(column.place) for column in same]
    found = mistyped_age([header.at(place) for place in places], suspects, options)
    place, label = (places[found[0]], found[1]) if found else (same[-1].place, "VALUE")
    correct = (
        f"if it is mistyped give {options.editing({grid.address(header.number, place): label})}"
    )
    repeats = options.editing({grid.address(place=column.place): "" for column in same[1:]})
    calls = [correct, f"to leave out the repeats give {repeats}"]
    return (
        f"{grid.name}, row {header.number}, {column_name(place)}: the age {header.at(place)!r} "
        f"appears twice; {', or '.join(calls if found else reversed(calls))}"
    )


def _without_outranked(values: list[Values], block: Block, options: Options) -> list[Values]:
    """A column that the user names beats any that is guessed, and a sure guess a faint one."""
    named = [each for each in values if each.certainty == NAMED]
    if sources := [each for each in named if each.measure in SOURCES]:
        first = min(SOURCES.index(str(each.measure)) for each in sources)
        beaten = [*SOURCES[:first], "exposure"] if first else []
        guessed = [each for each in values if each not in named and each.measure not in beaten]
        exposures = [each for each in guessed if each.measure == "exposure"]
        tables = {each.table for each in sources}
        return named + [each for each in guessed if each.table in tables or [each] == exposures]
    sure = [each for each in values if each.certainty != MENTIONED]
    if gives_rates({each.measure for each in sure}):
        lacking = {"ex", "lx"} - {each.measure for each in sure}
        values = [each for each in values if each in sure or each.measure in lacking]
    for_everyone = [each for each in values if not any(each.table)]
    if not gives_rates({each.measure for each in for_everyone}):
        return values
    parts = [each for each in values if any(each.table) and each.measure in SOURCES]
    if parts:
        remedy, sexes = "name those with columns=", {each.sex for each in parts}
        labels = zip(for_everyone[0].column.stack, for_everyone[0].column.labels, strict=True)
        unread = [text for text, label in labels if label.rest]
        if unread and sexes in ({"female"}, {"male"}):
            call = options.wording({unread[0]: "male" if sexes == {"female"} else "female"})
            remedy = f"if {unread[0]!r} is the other sex give {call}, or else {remedy}"
        warnings.warn(
            f"{block.grid.name}: only the columns that name no sex or year are read, and not "
            f"{listed([each.column.heading for each in parts])}; {remedy}",
            stacklevel=2,
        )
    return for_everyone


def _as_one_table(values: list[Values]) -> list[Values]:
    """Columns such as "Deaths 2015-2019" and "Population 2017" are of one table, not of two."""
    each_once = len({each.measure for each in values}) == len(values)
    sexes = {each.sex for each in values} - {None}
    if each_once and len({each.table for each in values}) > 1 and len(sexes) < 2:
        return [replace(each, sex=None, years=None, group="") for each in values]
    return values


def _claim(values: Values, keys: Keys) -> tuple[object, ...]:
    """A column's measure, its table, and its first age: a long table may be set in two halves."""
    ages = keys.get("age", [])
    ages = [column for column in ages if column.place < values.column.place] or ages[:1]
    return values.measure, values.table, ages[-1].texts[0] if ages else ""


def _rivals(values: list[Values], keys: Keys) -> list[Values]:
    counts = Counter(_claim(each, keys) for each in values)
    return [each for each in values if counts[_claim(each, keys)] > 1]


def _grouped(values: list[Values], keys: Keys) -> list[Values]:
    """Take a row of headings that is not understood, if it tells the columns apart, as places."""
    for level in range(len(values[0].column.stack)):
        labels = [each.column.labels[level] for each in values]
        if any(label.measure or label.role for label in labels) or not any(x.rest for x in labels):
            continue
        grouped = [replace(each, group=each.column.stack[level]) for each in values]
        groups = {each.group for each in grouped}
        kinds = {frozenset(v.measure for v in grouped if v.group == group) for group in groups}
        if all(groups) and len(kinds) == 1 and not _rivals(grouped, keys):
            return grouped
    return values


def _surest(values: list[Values], keys: Keys) -> list[Values]:
    """Prefer "Rate" to "Rate in the region", where there are both."""
    best: Counter[object] = Counter()
    for each in values:
        best[_claim(each, keys)] = max(best[_claim(each, keys)], each.certainty)
    return [each for each in values if each.certainty == best[_claim(each, keys)]]


def _without_doubtful_checks(
    values: list[Values], block: Block, columns: list[Column], keys: Keys
) -> list[Values]:
    """Do without a column that only serves as a check, if it cannot be told from another."""
    has = {each.measure for each in values}
    checks = {"ex", "lx"} if has & {"mx", "qx"} else {"ex"}
    if {"deaths", "exposure"} <= has:
        checks = {"ex", "lx", "mx", "qx"}
    doubtful = checks & {each.measure for each in _rivals(values, keys)}
    if lost := [v.column for v in values if v.measure in doubtful and v.measure in SOURCES]:
        warnings.warn(
            f"{block.grid.name}: {listed([name_of(column, columns) for column in lost])} are left "
            "out, as no heading tells them apart; is a sex or a year missing above them?",
            stacklevel=2,
        )
    return [each for each in values if each.measure not in doubtful] or values
