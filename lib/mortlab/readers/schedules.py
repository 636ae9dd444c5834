"""Checks that what was read is a schedule of mortality."""

import warnings

import numpy as np
import pandas as pd

from mortlab._checks import KEYS, Floats
from mortlab.readers import proof, rates
from mortlab.readers.cells import AFTER_LAST
from mortlab.readers.errors import showing
from mortlab.readers.options import MEASURES, Options
from mortlab.readers.rates import address, in_table, refuse, refuse_hidden_unit, warn_of, with_rates

_SUBTOTAL = "this subtotal is left out, as the ages in it are given"
_ORDER = ["population", "sex", "year", "first_year", "last_year", "cohort", "last_cohort"]
_ORDER += ["age", "width", "deaths", "exposure", "mx", "qx", "ex"]


def complete(frame: pd.DataFrame, name: str, options: Options) -> pd.DataFrame:
    """Sort and check a frame from `tidy`, and give it widths and death rates."""
    with showing(frame["headings"].iloc[0]):
        return _checked(frame, name, options)


def _checked(frame: pd.DataFrame, name: str, options: Options) -> pd.DataFrame:
    frame = frame.assign(table=_tables(frame))
    frame = frame.sort_values(["table", "age"], kind="stable", ignore_index=True)
    frame = _without_subtotals(_without_blank_ends(_with_open_age(frame)))
    widths = _widths(frame, options)
    _warn_of_short_tables(frame)
    _warn_of_wrong_measure(frame, options)
    frame = frame.assign(width=widths)
    frame = proof.reconcile(frame, mx_named="mx" in options.columns)
    frame = with_rates(frame, name, options)
    if frame["mx"].isna().all():
        fault = "has no age-specific mortality: every value is missing"
        empty = [m for m in frame.columns.intersection(list(MEASURES)) if frame[m].isna().all()]
        raise ValueError(
            f"{name} {fault} from {empty[0]}. If its cells are formulas, open the file, mend any "
            "errors and save it; otherwise download another year or place"
        )
    refuse_hidden_unit(frame, name, options)
    _warn_of_gaps(frame, name)
    _warn_of_spikes(frame)
    if np.all(frame["age"] % 1 == 0):
        frame["age"] = frame["age"].astype(int)
    whole = [column for column in _ORDER if column in frame and column.endswith(("year", "cohort"))]
    frame = frame.astype(dict.fromkeys(whole, int))
    return frame[[column for column in _ORDER if column in frame]].reset_index(drop=True)


def _tables(frame: pd.DataFrame) -> "pd.Series[int]":
    """The number of the table that each row belongs to."""
    keys = [key for key in KEYS if key in frame]
    return frame.groupby(keys, dropna=False).ngroup() if keys else pd.Series(0, index=frame.index)


def _is_empty(frame: pd.DataFrame) -> "pd.Series[bool]":
    return frame.filter(["deaths", "exposure", "mx", "qx", "lx"]).isna().all(axis=1)


def _with_open_age(frame: pd.DataFrame) -> pd.DataFrame:
    """Eurostat's "open-ended age class" starts after the last single age that has a value."""
    is_open = frame["age"] == AFTER_LAST
    if not is_open.any():
        return frame
    last = frame["age"].mask(is_open | _is_empty(frame)).groupby(frame["table"]).transform("max")
    kept = np.where(is_open, last.notna() & ~_is_empty(frame), ~(frame["age"] > last))
    return frame.assign(age=frame["age"].mask(is_open, last + 1))[kept]


def _without_blank_ends(frame: pd.DataFrame) -> pd.DataFrame:
    """Tables of probabilities that share a grid need not all fill it."""
    empty = _is_empty(frame)
    keeps_gaps = "mx" in frame or "exposure" in frame  # a missing rate is NaN
    if keeps_gaps or empty.all() or not empty.any():
        return frame
    ages = frame["age"].mask(empty).groupby(frame["table"])
    first, last = ages.transform("min"), ages.transform("max")
    warn_of(frame, first.isna(), "this table has no values, and is left out")
    warn_of(frame, frame["age"] < first, "there is no value, so the table starts at a later age")
    kept, is_open = frame["age"].between(first, last), np.isinf(frame["width"])
    unclosed = is_open & (frame["age"] > last) & ~in_table(frame, kept & is_open)
    warn_of(frame, unclosed, "there is no value, so the table stops at an earlier age")
    return frame[kept]


def _without_subtotals(frame: pd.DataFrame) -> pd.DataFrame:
    """Leave out a group, such as 0-4 or 65+, whose ages are also given in narrower ones."""
    frame = _without_open_subtotals(frame)
    table, age, width = (frame[column].to_numpy() for column in ("table", "age", "width"))
    shared = frame.duplicated(["table", "age"], keep=False).to_numpy()
    subtotal = np.zeros(len(frame), dtype=bool)
    for row in np.flatnonzero(shared & (width > 1)):
        end = age[row] + width[row]
        first, last = np.searchsorted(table, [table[row], table[row] + 1])
        starts, ends = (
            age[first:last],
            age[first:last] + np.nan_to_num(width[first:last], nan=1, posinf=np.inf),
        )
        inside = (starts >= age[row]) & (ends <= end) & ((starts > age[row]) | (ends < end))
        subtotal[row] = age[row] in starts[inside] and end in ends[inside]
    warn_of(frame, subtotal, _SUBTOTAL)
    return frame[~subtotal] if subtotal.any() else frame


def _without_open_subtotals(frame: pd.DataFrame) -> pd.DataFrame:
    """Eurostat lists both 85+ and 95+, with the single ages between, and fills in what it has."""
    age, table, is_open = frame["age"], frame["table"], np.isinf(frame["width"])
    if not table[is_open].duplicated().any():
        return frame
    empty = _is_empty(frame)
    end = age.where(is_open & ~empty).groupby(table).transform("max")
    subtotal = is_open & (age < end.fillna(age.groupby(table).transform("max")))
    warn_of(frame, subtotal & ~empty, _SUBTOTAL)
    return frame[~subtotal & ~(empty & (age >= end))]


def _warn_of_short_tables(frame: pd.DataFrame) -> None:
    """A table that starts later or stops earlier than most has probably lost some rows."""
    table, age = frame["table"], frame["age"]
    is_first, is_last = ~table.duplicated(), ~table.duplicated(keep="last")
    late = is_first & (age > age[is_first].mode().min())
    if "qx" in frame or "lx" in frame:
        late |= is_first & (age == 1)
    warn_of(frame, late, "the table starts at this age; are earlier rows lost?")
    early = is_last & (age < min(age[is_last].mode().max(), 100)) & ~np.isinf(frame["width"])
    warn_of(frame, early, "the table stops at this age, before the others; is it cut off?")


def _warn_of_wrong_measure(frame: pd.DataFrame, options: Options) -> None:
    """Everyone dies in the open interval, so its probability is 1, and its rate seldom is."""
    is_last = ~frame["table"].duplicated(keep="last")
    only_rates = frame.columns.intersection(["mx", "qx", "lx", "exposure"]).tolist() == ["mx"]
    if only_rates and frame["mx"].max() == 1 and (frame["mx"][is_last] == 1).all():
        problem = 'the rates end with 1, as probabilities do; if they are, give measure="qx"'
        warn_of(frame, is_last, problem)
    if options.measure == "qx" and "qx" in frame:
        problem = 'the open interval has no probability of 1; if these are rates, give measure="mx"'
        warn_of(frame, np.isinf(frame["width"]) & (frame["qx"] < 1), problem)


def _widths(frame: pd.DataFrame, options: Options) -> "pd.Series[float]":
    """Each table's ages must follow one another without a gap or an overlap."""

    def refuse_age(frame: pd.DataFrame, rows: "pd.Series[bool]", problem: str) -> None:
        refuse(frame.assign(row=frame["age_row"]), rows, problem)

    def refuse_rows(rows: "pd.Series[bool]", problem: str) -> None:
        if rows.any():
            remedy = f"if it is no part of a table give {rates.leaving_out(frame, rows, options)}"
            edit = options.editing({address(frame[rows].iloc[0], "age"): "VALUE"})
            refuse_age(frame, rows, f"{problem}; {remedy}, or correct a label, as in {edit}")

    refuse_rows(frame["age"] > 150, "this is not a possible age, and may be a date")
    refuse_rows(frame["width"] <= 0, "this age group ends before it starts")
    refuse_rows(frame.duplicated(["table", "age"]), "this age appears twice")
    if "population" in frame:
        bare = frame["population"].str.casefold().str.strip(".,; ")
        usual = frame["population"].groupby(bare).transform("first")
        if (respelled := frame["population"] != usual).any():
            same = dict(zip(frame["population"][respelled], usual[respelled], strict=True))
            problem = "its population is spelled otherwise in other rows; make them agree"
            refuse(frame, respelled, f"{problem}, as in {options.editing(same)}")
    table, ages = frame["table"], frame.groupby("table")["age"]
    refuse_rows(ages.transform("size") == 1, "no other age has this population, sex and year")
    gap, before, width = -ages.diff(-1), ages.diff(), frame["width"]
    # Some offices write 1-5 for the interval that ends on the fifth birthday.
    stated = width.where(np.isfinite(width) & gap.notna())
    ends_on_birthday = (stated - 1 == gap) | ((stated == gap) & (frame["age"] == 0))
    if stated.count() > 2 and ends_on_birthday.sum() > 0.8 * stated.count():
        last = (width - 1).where(gap.isna() & (width - 1 == before), width)
        width = last.where(stated.isna(), (stated - 1).clip(lower=1)).mask(ends_on_birthday, gap)

    def up_to_the_next(rows: "pd.Series[bool]") -> str:
        groups = {}
        for _, row in frame.assign(end=frame["age"] + gap - 1)[rows][:50].iterrows():
            groups[address(row, "age")] = f"{row['age']:g}-{row['end']:g}"
        return options.editing(groups)

    if (overlaps := width > gap).any():
        remedy = f"if it only runs up to it, give {up_to_the_next(overlaps)}"
        next_age = address(frame[overlaps.shift(fill_value=False)].iloc[0], "age")
        remedy += f", or correct the next with {options.editing({next_age: 'VALUE'})}"
        refuse_age(frame, overlaps, f"this age group overlaps the next; {remedy}")
    following, earlier = gap.groupby(table).shift(-1), before.groupby(table).shift()
    jump = (gap > following) | (following.isna() & (gap > before) & (before == earlier))
    if (missing := (width < gap) | (width.isna() & jump)).any():
        first = frame[missing].iloc[0]
        calls = ["add their columns to the file"]
        if frame["hidden_rows"].any():
            calls = ["export it again with zero and suppressed rows shown"]
        elif first["row"] == first["age_row"]:
            calls = [f"add them to the file, or {options.adding(first['sheet'], first['row'])}"]
        is_uneven = width.notna() & (width != before) & (gap <= 10)
        is_round = width.isna() & (gap % 5 == 0) & (frame["age"] % 5 == 0)
        if (is_uneven | is_round)[missing].all():
            calls.append(f"if this label covers them too give {up_to_the_next(missing)}")
        following_age = address(frame[missing.shift(fill_value=False)].iloc[0], "age")
        calls.append(f"correct the next age with {options.editing({following_age: 'VALUE'})}")
        broken = in_table(frame, missing)
        if not broken.all():
            calls.append(f"leave out their table with {rates.leaving_out(frame, broken, options)}")
        refuse_age(frame, missing, f"the ages after this one are missing; {'; or '.join(calls)}")
    return width.fillna(gap).fillna(np.inf)


def _warn_of_gaps(frame: pd.DataFrame, name: str) -> None:
    if not frame["mx"].hasnans:
        return
    gaps = frame[frame["mx"].isna()]
    if "deaths" in frame and "exposure" in frame:
        old = frame[frame["age"] >= 85]
        if len(old) > 1 and old["exposure"].isna().all() and old["deaths"].notna().any():
            gaps = gaps[gaps["age"] < 85]
            warnings.warn(
                f"{name} has no population from age 85, so mx is NaN there and a life table must "
                "extrapolate. CDC WONDER gives none for single ages or five-year groups; export "
                "Ten-Year Age Groups instead, which end with 85+",
                stacklevel=2,
            )
    if len(gaps):
        first = gaps.sort_values(["block", "row"]).iloc[0]
        message = (
            f"{first['source']}: {len(gaps)} rows, from row {first['row']}, have no rate, because "
            "a value is missing or suppressed or there is no exposure; their mx is NaN"
        )
        if frame["mx"][frame["table"] == first["table"]].isna().all():
            message += f". Its columns are: {first['headings']}"
        warnings.warn(message, stacklevel=2)


def _warn_of_spikes(frame: pd.DataFrame) -> None:
    """A spreadsheet in another language reads 1.234 as 1234, or 1,234 as 1.234."""
    for measure in frame.columns.intersection(["deaths", "exposure", "mx"]):
        here, before = frame[measure], frame.groupby("table")[measure].shift()
        small, large = np.minimum(here, before), np.maximum(here, before)
        if measure == "mx":  # 1234 per 100,000 is the least that a spoiled rate can be
            could_be = (small > 0) & (large >= np.where(np.isfinite(frame["width"]), 0.01, 10))
        else:  # the counts of centenarians do fall steeply
            could_be = (small >= 1) & (frame["age"] < 100)
            open_width = (90 - frame["age"]).clip(lower=5)  # 65+ has many ages, and 90+ few
            yearly = here / frame["width"].where(np.isfinite(frame["width"]), open_width)
            could_be &= ~(yearly / yearly.shift()).between(1 / 200, 200)
        if (spike := could_be & (large > 200 * small)).any():
            problem = f"{measure} changes hundreds of times over from the age before"
            warn_of(frame, spike, f"{problem}; {rates.LOST_MARK}")
            return


def warn_if_implausible(frame: pd.DataFrame, name: str) -> None:
    """Warn of tables whose adult rates are near zero, or whose rates fall in old age."""
    table, age, mx = _tables(frame).to_numpy(), frame["age"].to_numpy(), frame["mx"].to_numpy()

    def mean_rate(first: int, last: int, least: float = 0) -> Floats:
        counted = (age >= first) & (age <= last) & (mx >= least)
        count = np.bincount(table, counted)
        return np.bincount(table, np.where(counted, mx, 0)) / np.where(count > 0, count, np.nan)

    # In a small population nobody may die at some old ages, and the other rates are erratic.
    near_zero = mean_rate(50, 79) < 0.0005
    falling = mean_rate(80, 94, least=1e-12) < 0.8 * mean_rate(60, 74)
    ends_young = pd.Series(age).groupby(table).max().to_numpy() <= 25
    coded = ends_young & (mean_rate(15, 25) > 0.05)
    are_rounded = (mean_rate(1, 14) + mean_rate(15, 39) == 0) & ("deaths" not in frame)
    has_halves = np.bincount(table, age % 1 == 0.5) > 0.7 * np.bincount(table)
    doubts = {
        "the ages look like midpoints, but are taken as the starts of their groups": has_halves,
        "rates at ages 60 to 79 are above 1; is their unit right?": mean_rate(60, 79) > 1,
        "all rates at ages 1 to 39 are zero; were they rounded?": are_rounded,
        "the young die at the rates of the old; are the ages codes for groups?": coded,
        "rates at ages 50 to 79 are near zero; were they divided twice?": near_zero,
        "rates fall in old age; are these counts, or is the wrong column read?": falling,
    }
    for doubt, which in doubts.items():
        if which.any():
            first = frame[table == which.argmax()].astype(object).iloc[0]
            label = ", ".join(str(first[key]) for key in KEYS if key in frame) or "the table"
            others = f" and {which.sum() - 1} more" if which.sum() > 1 else ""
            warnings.warn(f"{name} is implausible: in {label}{others}, {doubt}", stacklevel=3)
