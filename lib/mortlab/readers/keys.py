"""The columns of labels in a block, and what they say about each row."""

import re
import warnings
from collections.abc import Callable
from itertools import pairwise
from typing import TypeVar

from mortlab.readers import cells
from mortlab.readers.grids import column_name
from mortlab.readers.headings import Column, name_of
from mortlab.readers.labels import read_label, sex_of_m
from mortlab.readers.layout import Block
from mortlab.readers.options import KEY_ROLES, MEASURES, Options, listed
from mortlab.readers.remedies import sex_like

Keys = dict[str, list[Column]]
Parsed = TypeVar("Parsed")


def find_keys(block: Block, columns: list[Column], options: Options) -> Keys:
    """The columns of each role: those named, else those so headed, else those that look it."""
    ages = [] if block.axis.across else block.axis.places
    named = {
        column: role
        for role, names in options.columns.items()
        for column in columns
        if any(map(column.answers_to, names))
    }
    headed: Keys = {"age": [columns[place] for place in ages]}
    unheaded: Keys = {}
    for column in columns:
        if column.place in block.axis.places or not column.distinct:
            continue
        if column in named:
            if named[column] in KEY_ROLES:
                headed.setdefault(named[column], []).append(column)
        elif (role := role_of(column, columns, block, options)) and role not in options.columns:
            is_headed = _by_heading(column, columns, options)
            (headed if is_headed else unheaded).setdefault(role, []).append(column)
    keys = unheaded | headed
    for role in ("sex", "year", "cohort", "indicator"):
        if role in keys and role not in options.columns:
            candidates = [*headed.get(role, []), *unheaded.get(role, [])]
            readable = [column for column in candidates if holds(role, column, options)]
            keys[role] = [c for c in readable if c in keys[role]] or readable or candidates[:1]
    return {role: found for role, found in keys.items() if found}


def role_of(column: Column, columns: list[Column], block: Block, options: Options) -> str | None:
    """The kind of labels that a column holds, if it holds any."""
    if not column.distinct:
        return None
    return _by_heading(column, columns, options) or _by_content(column, block, options)


def _by_heading(column: Column, columns: list[Column], options: Options) -> str | None:
    if column.role == "population" and any(each.role == "value" for each in columns):
        named = {indicated(text, options) for text in column.distinct[:200]}
        if len(named) > 1 and None not in named:
            return "indicator"  # R's pivot_longer heads them "name"
    if column.role in (*KEY_ROLES, "unit", "cause", "week"):
        return column.role
    measures = {label.measure for label in column.labels} - {None}
    if measures == {"people"} and not column.numeric:
        return "population"
    if measures == {"people"} and len(column.distinct) <= len(column.texts) / 2:
        has = {label.measure for each in columns for label in each.labels}
        has.update(options.columns)
        is_spare = "exposure" in has or ("deaths" not in has and has & {"mx", "qx", "lx"})
        return "population" if is_spare else None  # its few numbers are codes
    if column.role or measures:
        return None
    if not column.numeric and options.words.mentions("cause", column.heading):
        return None if column.heading.endswith(" Code") else "cause"
    if any(each.heading == f"{column.heading} Code" for each in columns):
        return "population"  # CDC WONDER's other groupings
    return None


def _by_content(column: Column, block: Block, options: Options) -> str | None:
    is_corner = block.axis.across and column.role == "age"  # the word heads the row, not the column
    if column.role and not is_corner:
        return None
    if any(label.measure or label.years or label.sex for label in column.labels):
        return None
    if holds("sex", column, options):
        sexes = {cells.parse_sex(text, options.words) for text in column.distinct}
        in_words = sexes != {"total"} and len(column.distinct[0]) > 1
        return "sex" if in_words or {"female", "male"} <= sexes else None
    repeated = block.axis.across or len(column.distinct) <= len(column.texts) / 3
    if repeated and holds("year", column, options):
        is_year = all(read_label(text, options.words).years for text in column.distinct)
        return "year" if is_year and (block.axis.across or len(column.distinct) > 1) else None
    if repeated and not column.numeric and holds("indicator", column, options):
        return "indicator"
    return None


def holds(role: str, column: Column, options: Options) -> bool:
    if role == "indicator":
        return any(indicated(text, options) for text in column.distinct[:200])
    parse = cells.parse_sex if role == "sex" else cells.parse_years
    return all(parse(text, options.words) for text in column.distinct)


def only_labels(column: Column, options: Options) -> bool:
    """Whether a column of numbers holds years or the widths of groups, or only counts the rows."""
    counts_rows = column.texts[1:] == [str(number) for number in range(2, len(column.texts) + 1)]
    if column.place == 0 and not column.heading:  # an index, which may be filtered or sorted
        counts_rows = len(column.distinct) == len(column.texts) and "".join(column.texts).isdigit()
    is_repeated = len(column.distinct) < len(column.texts) / 4
    are_widths = column.heading == "n" and set(column.distinct[:-1]) <= {"1", "4", "5", "10"}
    return counts_rows or are_widths or (is_repeated and holds("year", column, options))


def indicated(text: str, options: Options) -> str | None:
    """The measure that a cell of an indicator column names."""
    if (role := options.role_of(text)) in MEASURES:
        return role
    labels = [read_label(each, options.words) for each in (text, cells.without_code(text))]
    measure = (labels[0].measure or labels[1].measure) if len(text) > 1 else None
    measure = "exposure" if measure == "people" else measure
    return measure if measure in (*MEASURES, "Lx") and measure not in options.columns else None


def filled(column: Column) -> list[str]:
    """A column's labels, with those that are written once for several rows repeated."""
    texts = column.texts
    if all(texts) or not texts[0] or any(a and a == b for a, b in pairwise(texts)):
        return texts
    labels = texts[:1]
    for text in texts[1:]:
        labels.append(text or labels[-1])
    return labels


def parsed(
    block: Block,
    column: Column,
    parse: Callable[[str], Parsed | None],
    remedy: Callable[[], str],
    options: Options,
) -> list[Parsed]:
    """Every label of a column, read; the first that cannot be is an error."""
    texts = filled(column)
    values = {}
    for text in dict.fromkeys(texts):
        if (value := parse(text)) is None:
            row = block.body[texts.index(text)].number
            advice = remedy()
            if not text:
                cell = block.grid.address(row, column.place)
                advice = f"say what belongs there, as in {options.editing({cell: _near(texts)})}"
            raise ValueError(
                f"{block.grid.name}, row {row}, column {column.heading!r}: cannot read {text!r}; "
                f"{advice}"
            )
        values[text] = value
    return [values[text] for text in texts]


def _near(texts: list[str]) -> str:
    """The label on both sides of the first blank one, if they agree."""
    blank = texts.index("")
    earlier, later = [*filter(None, texts[:blank])], [*filter(None, texts[blank:])]
    beside = {*earlier[-2:], *later[:2]}
    return beside.pop() if len(beside) == 1 else "VALUE"


def _keeping(column: Column, options: Options) -> str:
    naming = options.naming(population=column.heading or column_name(column.place))
    return f"give {naming} to keep the labels as they are"


def read_sexes(block: Block, column: Column, options: Options) -> list[str]:
    is_told = "m" in map(str.lower, options.added_words)
    if column.distinct == ["M"] and column.heading.lower() == "sexo" and not is_told:
        warnings.warn(
            f"{block.grid.name}: M is taken as {cells.parse_sex('M', options.words)}; if it stands "
            'for mujeres or mulheres, give words={"M": "female"}',
            stacklevel=2,
        )

    def parse(text: str) -> str | None:
        letter = sex_of_m(column.distinct) if text.upper() == "M" else None
        return letter or cells.parse_sex(text, options.words)

    def remedy() -> str:
        unknown = [each for each in column.distinct if parse(each) is None][:20] or ["VALUE"]
        if not re.search(r"\w", unknown[0]):
            edit = options.editing({f"{column_name(column.place)}: {unknown[0]}": ""})
            return f"if it stands for the label above it, give {edit}"
        meant = {each: sex_like(each, options) or "VALUE" for each in unknown}
        if "VALUE" not in meant.values():
            return f"if it is misspelled, give {options.wording(meant)}"
        say = f"{options.wording(meant)}, with female, male or total for each VALUE"
        return f"{_keeping(column, options)}, or {say}"

    return parsed(block, column, parse, remedy, options)


def read_periods(block: Block, column: Column, options: Options) -> list[cells.Period]:
    def remedy() -> str:
        keep = _keeping(column, options)
        edits = {}
        for text in [text for text in column.distinct if not parse(text)][:200]:
            year = re.search(r"(?<!\d)\d{4}(?!\d)", text)
            edits[f"{column_name(column.place)}: {text}"] = year[0] if year else "VALUE"
        say = f"say when, as in {options.editing(edits)}"
        if "VALUE" in edits.values():
            say += ", with a year such as 2020 or 2020-2022 for VALUE"
        has_years = any(map(parse, column.distinct)) or "VALUE" not in edits.values()
        if options.half and has_years:  # the other file would not have those labels
            return say
        return f"{say}, or {keep}" if has_years else f"{keep}, or {say}"

    def parse(text: str) -> cells.Period | None:
        return cells.parse_years(text, options.words)

    return parsed(block, column, parse, remedy, options)


def refuse_parts_of_years(block: Block, keys: Keys) -> None:
    for column in keys.get("week", []):
        if len(column.distinct) > 1 and not any(re.match(r"\d{4}$", t) for t in column.distinct):
            kind = {"week": "weekly", "month": "monthly"}.get(column.heading.lower())
            raise ValueError(
                f"{block.grid.name} is {kind or 'not annual'}: it has a row for each "
                f"{column.heading!r}, and a life table needs whole years. Download annual deaths "
                "and exposures, or add up each year's"
            )


def refuse_year_with_cohort(block: Block, keys: Keys, options: Options) -> None:
    """If the year and the cohort fix the age, keeping both leaves no table with its ages."""
    if not {"year", "cohort", "age"} <= set(keys):
        return
    year, cohort, age = (keys[role][0] for role in ("year", "cohort", "age"))
    rows = set(zip(filled(year), filled(cohort), age.texts, strict=True))
    if len(rows) < 2 * len({row[:2] for row in rows}):
        edits = [options.editing({block.grid.address(place=c.place): ""}) for c in (cohort, year)]
        raise ValueError(
            f"{block.grid.name} gives both a year and a cohort for each age. Add up any Lexis "
            f"triangles, then give {edits[0]} for period tables, or {edits[1]} for cohorts'"
        )


def all_cause_rows(block: Block, keys: Keys, columns: list[Column], options: Options) -> list[bool]:
    """Which rows are for all causes together. A table of single causes is refused."""
    if "cause" not in keys:
        return [True] * len(block.body)
    column, name = keys["cause"][-1], block.grid.name
    totals = {
        text
        for text in column.distinct
        if options.words.meanings(text) & {"all"} or text.lower().startswith("all causes")
    }
    causes = listed([text for text in column.distinct if text not in totals], 3)
    if totals and causes:
        warnings.warn(f"{name}: the rows for single causes ({causes}) are left out", stacklevel=2)
    if totals:
        return [text in totals for text in filled(column)]
    if len(column.distinct) == 1 and "indicator" not in keys:
        warnings.warn(f"{name}: these are deaths from one cause only, {causes}", stacklevel=2)
        return [True] * len(block.body)
    remedy = "Download it for all causes together"
    if hides_rows(block):
        remedy = (
            "Rows with zero or suppressed deaths are hidden too, so the causes do not add up. "
            "Export it again without grouping by cause, and with those rows shown"
        )
    elif "indicator" not in keys:
        keep = options.naming(population=name_of(column, columns))
        remedy += f", or give {keep} for a table of each cause"
    raise ValueError(
        f"{name} is by cause of death ({column.heading!r}: {causes}), with no all-cause rows, "
        f"which a life table needs. {remedy}"
    )


def hides_rows(block: Block) -> bool:
    """Whether CDC WONDER's notes say that rows were left out of the export."""
    hidden = r"Show (Zero Values|Suppressed): False"
    return any(re.match(hidden, row.at(0)) for row in block.notes)
