"""What to say of a table whose headings do not show what its numbers are."""

import difflib
import re

from mortlab.readers.errors import NoTableError
from mortlab.readers.headings import Column, name_of, shown_headings
from mortlab.readers.keys import Keys, filled, only_labels
from mortlab.readers.labels import PERCENTILE
from mortlab.readers.layout import Block
from mortlab.readers.options import Options, listed
from mortlab.readers.remedies import if_sexes, looks_like, pair_of_counts

_KINDS = {
    "mx": "death rates",
    "qx": "probabilities of dying",
    "lx": "survivors",
    "deaths": "deaths",
}
_MEDIAN = re.compile(r"median|\b50 ?(%|th)|[pq]500?\b", re.IGNORECASE)


def no_table(block: Block, columns: list[Column], keys: Keys, options: Options) -> NoTableError:
    labelling = {column for found in keys.values() for column in found}
    others = [column for column in columns if column not in labelling and column.distinct]
    unknown = [c for c in others if c.numeric and not any(label.measure for label in c.labels)]
    unknown = [column for column in unknown if not only_labels(column, options)]
    unknown.sort(key=lambda column: column.role != "value")
    start = f"{block.grid.name} has no age-specific mortality that can be recognised."
    if not block.header:
        start = (
            f"{block.grid.name} has no headings, so no age-specific mortality can be recognised."
        )
    by_heading, is_matrix = _by_heading(unknown, columns), _is_matrix(block, unknown)
    named, each = {name_of(column, columns): column.texts for column in unknown}, ""
    indicator = _indicator(block, others, unknown, keys) if unknown else None
    by_name = _by_indicator(block, indicator, unknown[0]) if indicator else {}
    looks = {looks_like([texts])[0] for texts in list(by_name.values())[:20]}
    if indicator and (len(looks) > 1 or "indicator" in keys):  # rows that look alike are groups
        start += f" {name_of(indicator, columns)!r} holds {listed(indicator.distinct)}."
        calls = _namings(by_name, options, indicator=name_of(indicator, columns))
    elif is_matrix and _are_several_measures(by_heading):
        calls = _namings(by_heading, options)
    elif is_matrix and len(unknown) == 2 and (pair := pair_of_counts(named)):
        calls = {"deaths": options.naming(deaths=pair[0], exposure=pair[1])}
    elif is_matrix:
        series = [column.texts for column in unknown[:20]]
        if block.axis.across:
            series = [[row.at(place) for place in block.axis.places] for row in block.body[:20]]
        calls = {kind: f'measure="{kind}"' for kind in looks_like(series)}
        if calls.keys() & {"deaths", "exposure"}:
            calls["deaths"] = 'measure="deaths"' + ("" if options.half else ", exposure=FILE")
    elif not unknown:  # counts may be under a life table's symbols, as Dx and Nx are
        numeric = [c for c in others[:20] if c.numeric and not only_labels(c, options)]
        pair = pair_of_counts({name_of(column, columns): column.texts for column in numeric})
        calls = {"deaths": options.naming(deaths=pair[0], exposure=pair[1])} if pair else {}
    else:
        calls = _namings(named, options)
        looks = {looks_like([column.texts])[0] for column in unknown}
        if len(unknown) > 1 and len(looks) == 1 and looks <= {"mx", "qx", "lx"}:
            each = f'measure="{looks.pop()}" if each column is a table of its own'
    offers = [f"{call} if they are {_KINDS[k]}" for k, call in calls.items() if k in _KINDS]
    if each:  # columns that are numbered are more likely bounds, or the years since selection
        offers.insert(len(offers) if re.search(r"\d", "".join(named)) else 0, each)
    kinds = ", ".join(f'{words} ("{kind}")' for kind, words in _KINDS.items())
    yourself = (
        f"name the columns yourself, as in {options.naming(deaths='VALUE', exposure='VALUE')} or "
        f"{options.naming(mx='VALUE')}, with a heading for VALUE"
    )
    if is_matrix:
        yourself = "say which with measure=, and give exposure= with deaths"
    if "logarithms" in calls:
        start += " Its numbers look like logarithms; if so, put their exponentials in the file."
    if any(column.answers_to("px") for column in columns):
        start += " If px is the probability of surviving, add 1 - px to the file as qx."
    has_years = any(label.years for column in columns for label in column.labels)
    if not block.header and len(unknown) > 2:  # naming one or two would leave out the others
        start += f" First, {heading_row(block, options)}."
    elif not (block.axis.across or has_years or any(columns[block.axis.places[0]].own)):
        yourself += f", or {heading_row(block, options)}"
    if not offers:
        return NoTableError(
            f"{start} Download a table with any of these: {kinds} with exposure; or if it has "
            f"one, {yourself}",
            shown_headings(block, columns),
        )
    if {"mx", "qx"} <= set(calls):
        start += (
            " The numbers do not show whether they are rates or probabilities; ask the provider."
        )
    return NoTableError(
        f"{start} Say what the cells are, which may be {kinds}: give {', or '.join(offers)}"
        + if_sexes({c.heading: c.texts for c in unknown}, options)
        + f". Otherwise {yourself}",
        shown_headings(block, columns),
    )


def heading_row(block: Block, options: Options) -> str:
    """The advice to type in a row of headings, above a table that has none."""
    return "to add a row of headings " + options.adding(block.grid.sheet, block.body[0].number - 1)


def _indicator(
    block: Block, others: list[Column], unknown: list[Column], keys: Keys
) -> Column | None:
    """The column that says what each row holds, as one of a few texts may."""
    if "indicator" in keys:
        return keys["indicator"][0]
    for column in others:
        is_repeated = len(column.distinct) < len(column.texts) / 4
        if column.numeric or len(column.distinct) < 2 or not (is_repeated or block.axis.across):
            continue
        looks_so = _are_several_measures(_by_indicator(block, column, unknown[0]))
        if len(unknown) == 1 or (looks_so and _is_matrix(block, unknown)):
            return column
    return None


def _by_indicator(block: Block, indicator: Column, numbers: Column) -> dict[str, list[str]]:
    """Each indicator's numbers, in the order of age."""
    places = block.axis.places if block.axis.across else [numbers.place]
    series: dict[str, list[str]] = {}
    for name, row in zip(filled(indicator), block.body, strict=True):
        series.setdefault(name, []).extend(row.at(place) for place in places)
    return series


def _by_heading(unknown: list[Column], columns: list[Column]) -> dict[str, list[str]]:
    """The first numbers under each unknown heading, which several years or sexes may share."""
    series: dict[str, list[str]] = {}
    for column in unknown:
        headings = zip(column.stack, column.labels, strict=True)
        unread = [text for text, label in headings if label.rest]
        if unread:
            name = unread[0] if len(unread) == 1 else name_of(column, columns)
            series.setdefault(name, column.texts)
    return series


def _are_several_measures(series: dict[str, list[str]]) -> bool:
    """Whether they look unlike. Rates and deaths alone could be one measure in several places."""
    kinds = {looks_like([texts])[0] for texts in list(series.values())[:20]}
    falling = kinds & {"lx", "ex", "exposure"}
    return bool(falling) and len(kinds) > 1


def _is_matrix(block: Block, unknown: list[Column]) -> bool:
    if not unknown:
        return False
    labels = list(unknown[0].labels)
    for column in unknown[1:3]:  # the first heading may be mistyped; a lone letter is no sex
        labels += [label for label in column.labels if not label.rest and len(column.heading) > 1]
    keyed = block.axis.across or any(label.years or label.sex for label in labels)
    return keyed or unknown[0].role == "value" or len(unknown) > 8


def _namings(series: dict[str, list[str]], options: Options, **also: str) -> dict[str, str]:
    """For each measure that the likeliest of these series could be, the call that says so."""
    looks = {name: looks_like([texts]) for name, texts in list(series.items())[:20] if name}
    counts = {kinds[0]: name for name, kinds in looks.items() if kinds[0] in ("deaths", "exposure")}
    is_life_table = any(kinds in (["qx"], ["lx"], ["ex"]) for kinds in looks.values())
    if not is_life_table and (pair := pair_of_counts({name: series[name] for name in looks})):
        return {"deaths": options.naming(**also, deaths=pair[0], exposure=pair[1])}
    for wanted in (["qx"], ["mx"], ["lx"], ["mx", "qx"]):
        for name, kinds in looks.items():
            if kinds == wanted:
                offered = central(name, list(looks))
                return {kind: options.naming(**also, **{kind: offered}) for kind in kinds}
    if len(looks) == 1 and counts:  # a lone count can only serve as deaths
        counts = {"deaths": next(iter(looks))}
    if "deaths" not in counts:
        return {}
    needs_file = len(counts) < 2 and not options.half
    return {"deaths": options.naming(**also, **counts) + (", exposure=FILE" if needs_file else "")}


def central(name: str, names: list[str]) -> str:
    """The heading to offer: the median's in place of a percentile's, if the table has one."""
    if not PERCENTILE.search(name):
        return name
    medians = [other for other in names if _MEDIAN.search(other)]
    return difflib.get_close_matches(name, medians, 1, cutoff=0)[0] if medians else name
