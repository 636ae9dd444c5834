"""What each of a block's columns of numbers holds."""

import re
from dataclasses import dataclass, replace

import numpy as np

from mortlab.readers import cells, proof
from mortlab.readers.captions import Caption
from mortlab.readers.grids import column_name
from mortlab.readers.headings import Column
from mortlab.readers.keys import Keys, holds, indicated, only_labels
from mortlab.readers.labels import EXACT, MENTIONED, Label
from mortlab.readers.layout import Block
from mortlab.readers.options import MEASURES, SOURCES, Options

NAMED = EXACT + 1


@dataclass(frozen=True)
class Values:
    """A column of numbers, with what its headings say of them."""

    column: Column
    measure: str | None  # None if each row's indicator says it
    certainty: int = 0
    unit: int | None = None
    sex: str | None = None
    years: cells.Period | None = None
    age: tuple[float, float] | None = None
    group: str = ""  # a heading that is none of these, such as a place

    @property
    def table(self) -> tuple[object, ...]:
        return self.sex, self.years, self.age, self.group


def find_values(
    block: Block, columns: list[Column], keys: Keys, caption: Caption, options: Options
) -> list[Values]:
    """The columns of known measures. The user comes first, then headings, numbers and titles."""
    labelling = {column for found in keys.values() for column in found}
    values = [_describe(block, c, columns, options) for c in columns if c not in labelling]
    values = [each for each in values if _holds_numbers(each, block, options)]
    values = _settle_symbols(_settle_totals(values))
    stated = _stated(values)

    if not stated and "indicator" in keys and _is_long(keys["indicator"][0], options):
        return _value_columns(values, options)
    if options.measure and len(stated) > 1:
        fault = f"{block.grid.name} says in its headings what it holds"
        raise ValueError(f"{fault}, so leave out measure=")
    if options.measure and stated:
        values = [replace(v, measure=options.measure) if v.measure in stated else v for v in values]
    elif options.measure:
        return _matrix(options.measure, values, caption, options)
    values = _identified(values, keys, options)
    if not _stated(values) and (measure := _unstated_measure(values, caption, options)):
        return _matrix(measure, values, caption, options)
    return [each for each in values if each.measure in MEASURES]


def _unstated_measure(values: list[Values], caption: Caption, options: Options) -> str | None:
    """What the cells are by their title, or else by the file's part in a pair of files."""
    titled = caption.measure if caption.measure in MEASURES else None
    if options.is_partner:
        return titled or "exposure"
    if not _says_only_keys(_value_columns(values, options)):
        return None
    if titled or not options.half:
        return titled
    titles = " ".join(caption.titles)
    are_rates = any(options.words.mentions(word, titles) for word in ("mx", "per"))
    return None if are_rates else "deaths"


def _stated(values: list[Values]) -> set[str | None]:
    return {each.measure for each in values} & {*SOURCES, "exposure"}


def _describe(block: Block, column: Column, columns: list[Column], options: Options) -> Values:
    """Gather what a column's headings say. A lower heading overrules a higher one."""
    values = Values(column, None)
    taken = {text for other in columns for text in other.stack} - set(column.stack)  # lx is not Lx
    names = {role: set(options.columns.get(role, [])) - taken for role in MEASURES}
    named = next((role for role in names if any(map(column.answers_to, names[role]))), None)
    corners = columns[block.axis.places[0]].labels
    for text, label, corner in zip(column.stack, column.labels, corners, strict=True):
        if block.axis.across and (age := cells.parse_age(text, options.words)):
            values = replace(values, age=age)
            continue
        values = _with_measure(replace(values, unit=label.unit or values.unit), text, label)
        if (
            named and options.role_of(text) == named
        ):  # the user has said all that this heading means
            continue
        if label.sex and (label.sex != "all" or values.sex is None):
            values = replace(values, sex=label.sex)
        values = replace(values, years=label.years or values.years)
        if corner.role == "population":
            values = replace(values, group=text)
    if named:
        return replace(values, measure=named, certainty=NAMED)
    if values.measure in options.columns:
        return replace(values, measure="other")
    return values


def _with_measure(values: Values, text: str, label: Label) -> Values:
    is_unit = text.lower() in ("rate", "probability") and values.measure not in (None, "deaths")
    is_letter = len(text) == 1 and values.measure == "other"  # L under "Person-years lived"
    if is_unit or is_letter or values.measure == "error":
        return values
    if label.measure and label.certainty >= values.certainty:
        return replace(values, measure=label.measure, certainty=label.certainty)
    if label.per and values.measure == "deaths" and text in values.column.own:
        return replace(values, measure="mx")
    return values


def _holds_numbers(values: Values, block: Block, options: Options) -> bool:
    """A column that is headed as a measure must; any other is judged by its cells."""
    column = values.column
    if block.axis.across:
        return values.age is not None
    if values.certainty == NAMED:
        return True
    if values.measure == "ex" and column.distinct and holds("sex", column, options):
        return False  # its heading is "sex", less a letter
    written_here = zip(column.own, column.labels, strict=True)
    if any(text and label.measure in MEASURES for text, label in written_here):
        return values.certainty > MENTIONED or column.numeric
    lowest = column.labels[-1] if any(column.own[-1:]) else Label()
    if not column.distinct:  # a year without values is a table without values
        return bool(lowest.years or lowest.sex)
    if (lowest.years or lowest.sex not in (None, "all")) and not lowest.rest:
        return True
    return column.numeric and column.role in (None, "value")


def _settle_totals(values: list[Values]) -> list[Values]:
    """The word Total is a sex only beside the other sexes."""
    total = "total" if any(each.sex in ("female", "male") for each in values) else None
    return [replace(each, sex=total) if each.sex == "all" else each for each in values]


def _settle_symbols(values: list[Values]) -> list[Values]:
    """Decide the headings whose meaning depends on their neighbours."""
    has = {each.measure for each in values}
    symbols = {re.sub(r"\W", "", text) for each in values for text in each.column.own}
    has_rates = bool(has & {"mx", "qx", "lx"})
    meanings: dict[str | None, str] = {}
    if not has_rates and has & {"dx", "deaths"}:  # the actuaries' Dx and Ex are counts
        if "deaths" not in has and has & {"ex", "exposure", "people"}:
            meanings["dx"] = "deaths"
        is_exposure = "Ex" in symbols or ("dx" in has and {"ex", "EX"} & symbols)
        if is_exposure and not has & {"exposure", "people"}:
            meanings["ex"] = "exposure"
    if "exposure" not in {*has, *meanings.values()} and ("deaths" in has or not has_rates):
        meanings["people"] = "exposure"
    has_commutation = "Nx" in symbols and bool(has & {"qx", "lx"})

    settled: list[Values] = []
    for each in values:
        measure = meanings.get(each.measure, each.measure)
        if each.certainty == NAMED:
            measure = each.measure
        elif measure == "mx" and has_commutation and _has_heading(each, r"M\W?x\W?"):
            measure = "other"
        elif measure == "Lx" and "lx" not in has and _is_lx_in_capitals(each, symbols):
            measure = "lx"
        elif measure == "lx" and not _starts_with_radix(each.column):
            is_capital = _has_heading(each, "L")
            twins = [v for v in settled if v.measure == "lx" and v.table == each.table]
            twins = [v for v in twins if v.column.stack == each.column.stack or is_capital]
            measure = "Lx" if twins else measure  # in lower case, a life table's Lx follows its lx
        settled.append(replace(each, measure=measure))
    return settled


def _has_heading(values: Values, pattern: str) -> bool:
    return any(re.fullmatch(pattern, text) for text in values.column.own)


def _starts_with_radix(column: Column) -> bool:
    return bool(re.fullmatch(r"[1-9][0., ']*", column.texts[0]))


def _is_lx_in_capitals(values: Values, symbols: set[str]) -> bool:
    """Person-years do not start at a round number, and seldom come without Tx or ex."""
    others = [symbol for symbol in symbols if re.search(r"[teqm]x$", symbol, re.I)]
    return _starts_with_radix(values.column) or not others


def _is_long(indicator: Column, options: Options) -> bool:
    """Whether the indicator column says what each row holds."""
    known = any(indicated(text, options) for text in indicator.distinct)
    return known and not (options.measure and len(indicator.distinct) == 1)


def _value_columns(values: list[Values], options: Options) -> list[Values]:
    """The columns that hold whatever an indicator, a title or the user says."""
    values = [each for each in values if each.measure is None]
    names = options.columns.get("value", [])
    named = [each for each in values if any(map(each.column.answers_to, names))]
    keyed = [each for each in values if any(each.table)]
    headed = [each for each in values if each.column.role == "value"]
    totals = [each for each in values if "all" in [label.sex for label in each.column.labels]]
    return named or keyed or headed[:1] or totals or values


def _says_only_keys(values: list[Values]) -> bool:
    """Whether the headings leave it to the title to say what the numbers are."""
    if len(values) == 1 and not any(label.rest for label in values[0].column.labels):
        return True
    return bool(values) and all(any(each.table) for each in values)


def _matrix(measure: str, values: list[Values], caption: Caption, options: Options) -> list[Values]:
    """The columns of a table all of whose cells hold one measure."""
    chosen = _value_columns(values, options)
    if not any(any(each.table) for each in chosen):  # the first may only number the rows
        chosen = [each for each in chosen if not only_labels(each.column, options)] or chosen
    are_headed = any(each.column.heading for each in chosen)
    if len(chosen) > 1 and are_headed and not any(chosen[0].table):  # a column for each place
        chosen = [
            replace(each, group=each.column.heading or column_name(each.column.place))
            for each in chosen
        ]
    unit = caption.unit if caption.measure == measure else None
    return [replace(each, measure=measure, unit=each.unit or unit) for each in chosen]


def _identified(values: list[Values], keys: Keys, options: Options) -> list[Values]:
    """Name the columns with unknown headings whose numbers prove them part of a life table."""
    has = {each.measure for each in values}
    unknown = [each for each in values if each.measure is None]
    if "age" not in keys or not unknown or "exposure" in has or {"qx", "lx", "ex"} <= has:
        return values
    ages: list[float] = []
    for text in keys["age"][0].texts:  # those of the first table
        age = cells.parse_age(text, options.words)
        if age is None or (ages and age[0] <= ages[-1]):
            break
        ages.append(age[0])
    candidates = [each for each in values if each.measure in (None, "lx", "mx", "qx", "ex")]
    texts = [each.column.texts[: len(ages)] for each in candidates]
    numbers = cells.trial_numbers(texts, options.decimal)
    proven = {}
    for index, measure in proof.identify(np.array(ages), numbers).items():
        each = candidates[index]
        if each.measure is None and measure not in has:
            proven[each.column] = replace(each, measure=measure, certainty=EXACT)
    return [proven.get(each.column, each) for each in values]
