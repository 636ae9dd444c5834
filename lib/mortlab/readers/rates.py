"""Death rates from counts, probabilities or survivors, unless their unit is in doubt."""

import warnings
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from mortlab._checks import KEYS, Floats
from mortlab.readers.errors import TableError
from mortlab.readers.grids import Grid
from mortlab.readers.options import MEASURES, Options
from mortlab.tables.schedule import read_schedule
from mortlab.tables.stack import Flags
from mortlab.tables.tails import gompertz_expectancy, gompertz_line
from mortlab.tables.units import too_high

_TIMES = ("year", "cohort")
LOST_MARK = "has a spreadsheet dropped its decimal mark? If so, read the original download"


def refuse(frame: pd.DataFrame, bad: "pd.Series[bool]", problem: str) -> None:
    """Raise a ValueError that names the first of the `bad` rows."""
    if bad.any():
        first = frame[bad].iloc[0]
        where = f"{first['source']}, row {first['row']} (age {first['age']:g})"
        raise TableError(f"{where}: {problem}", first["headings"])


def warn_of(frame: pd.DataFrame, rows: "pd.Series[bool] | Flags", problem: str) -> None:
    """Warn of the first of these rows, and count the tables that have any."""
    if rows.any():
        first = frame[rows].iloc[0]
        label = "".join(
            f"{int(first[key]) if key.endswith(_TIMES) else first[key]}, "
            for key in KEYS
            if key in frame
        )
        count = frame["table"][rows].nunique()
        warnings.warn(
            f"{first['source']}, row {first['row']} ({label}age {first['age']:g}): {problem}"
            + (f"; so too in {count - 1} more tables" if count > 1 else ""),
            stacklevel=3,
        )


def address(row: "pd.Series[Any]", what: str) -> str:
    """The cell that holds a row's age or a measure, as ``edit=`` takes it."""
    sheet = row.get(f"{what}_sheet", row["sheet"])
    return Grid("", [], sheet).address(row[f"{what}_row"], row[f"{what}_place"])


def _refuse_cell(
    frame: pd.DataFrame, bad: "pd.Series[bool]", measure: str, problem: str, options: Options
) -> None:
    """Refuse a number that only the user can supply, and say where to put it."""
    if bad.any():
        first = frame[bad].iloc[0]
        remedy = f"add its row to the file, or {options.adding(first['sheet'], first['row'])}"
        if first.get(f"{measure}_row"):
            edit = options.editing({address(first, measure): "VALUE"})
            remedy = f"give {edit}, with the right number for VALUE"
        refuse(frame, bad, f"{problem}; {remedy}")


def leaving_out(frame: pd.DataFrame, rows: "pd.Series[bool]", options: Options) -> str:
    """The ``edit=`` that leaves out these rows, or their columns if others share the rows."""
    lines: list[str] = []
    for sheet, own in frame[rows].groupby("sheet", sort=False):
        grid, kept = Grid("", [], str(sheet)), frame[~rows & (frame["sheet"] == sheet)]
        here = [m for m in MEASURES if f"{m}_place" in own and f"{m}_sheet" not in own]
        places = [f"{measure}_place" for measure in here]
        columns = np.setdiff1d(own[places], kept[places])
        if own["row"].isin(kept["row"]).any() and columns.size:
            lines += [grid.address(place=int(place)) for place in columns]
        else:
            lines += grid.spans(own["row"])
    return options.editing(dict.fromkeys(lines, ""))


def in_table(frame: pd.DataFrame, flags: "pd.Series[bool]") -> "pd.Series[bool]":
    """For each row, whether any row of its table is flagged."""
    table = frame["table"].to_numpy()
    return pd.Series(np.bincount(table, flags.to_numpy(bool))[table] > 0, index=frame.index)


def _has(frame: pd.DataFrame, measure: str) -> "pd.Series[bool]":
    """For each row, whether its table has any value of this measure."""
    if measure not in frame:
        return pd.Series(False, index=frame.index)
    return in_table(frame, frame[measure].notna())


def with_rates(frame: pd.DataFrame, name: str, options: Options) -> pd.DataFrame:
    """Take each table's rates from its counts, else mx, else qx, else lx."""
    if "deaths" in frame and "exposure" in frame:
        frame = _from_counts(frame, name, options)
    if "deaths" in frame and "exposure" in frame:
        return frame
    if (by_lx := _has(frame, "lx") & ~_has(frame, "mx") & ~_has(frame, "qx")).any():
        frame = _from_survivors(frame, by_lx, options)
    by_qx = _has(frame, "qx") & ~_has(frame, "mx")
    if "qx" in frame:
        _refuse_distant_unit(frame[by_qx], "qx")
    if "qx" in frame and (too_large := frame["qx"] > 1).any():
        unit = _likeliest_unit(frame, "qx")
        if unit == 1:
            problem = f"the probability is above 1, unlike most; {LOST_MARK}"
            _refuse_cell(frame, too_large, "qx", problem, options)
        problem = f"the probability is above 1; if it is per {unit:,} give per={unit}"
        refuse(frame, too_large, problem)
    if "mx" not in frame:
        frame = frame.assign(mx=np.nan, mx_scaled=False)
    if by_qx.any():
        frame = _with_missing_probabilities(frame, by_qx & frame["qx"].isna(), options)
        mx, widths = _from_probabilities(frame[by_qx], name, options)
        frame.loc[by_qx, "mx"], frame.loc[by_qx, "width"] = mx, widths
        frame["mx_scaled"] = frame["qx_scaled"].where(by_qx, frame["mx_scaled"])
    return frame


def _from_counts(frame: pd.DataFrame, name: str, options: Options) -> pd.DataFrame:
    if (stranded := (frame["deaths"] > 0) & (frame["exposure"] == 0)).any():
        remedy = "correct it, or pool the oldest ages"
        if "exposure_row" in frame:
            blanks = {address(row, "exposure"): "" for _, row in frame[stranded][:50].iterrows()}
            its_file = replace(options, half="exposure" if "exposure_sheet" in frame else None)
            remedy += f", or take it as missing with {its_file.editing(blanks)}"
        refuse(frame, stranded, f"there are deaths with no exposure; {remedy}")
    rate = frame["deaths"] / frame["exposure"].where(frame["exposure"] > 0)
    counted = _has(frame, "deaths") & _has(frame, "exposure")
    rated = _has(frame, "mx") | _has(frame, "qx") | _has(frame, "lx")
    if not (rated & ~counted).any():
        return frame.drop(columns=["qx", "lx"], errors="ignore").assign(mx=rate)
    warnings.warn(
        f"{name}: not all its tables have deaths and exposure, so only rates are kept", stacklevel=2
    )
    return frame.drop(columns=["deaths", "exposure"]).assign(
        mx=rate.where(counted, frame.get("mx", np.nan)), mx_scaled=frame.get("mx_scaled", False)
    )


def _from_survivors(frame: pd.DataFrame, rows: "pd.Series[bool]", options: Options) -> pd.DataFrame:
    """Give these rows their qx, and leave out those after the last survivor."""
    later = frame.groupby("table")["lx"].shift(-1, fill_value=0)
    rises = frame.groupby("table")["lx"].diff() > 0
    _refuse_cell(frame, rows & frame["lx"].isna(), "lx", "the survivors are missing", options)
    if (rises := rows & rises).sum() > rows.sum() / 3 + 1:
        problem = "survivors rise at many ages, so these are not survivors; say what they are"
        refuse(frame, rises, f'{problem} with columns=, or as in measure="qx"')
    if rises.any():
        later_row = frame[rises].iloc[0]
        pair = [later_row, frame[rises.shift(-1, fill_value=False)].iloc[0]]
        if later[rises].iloc[0] > pair[1]["lx"]:  # the earlier number is below the next two
            pair.reverse()
        edits = [options.editing({address(row, "lx"): "VALUE"}) for row in pair]
        remedy = f"give {' or '.join(edits)}, with the right number for VALUE"
        refuse(frame, rises, f"survivors rise from the age before; {remedy}")
    radix = 10 ** np.ceil(np.log10(frame["lx"].where(frame["lx"] > 0)))
    is_short = (frame["age"] == 0) & (frame["lx"] / radix).between(0.7, 1, "neither")
    problem = "survivors start just below a round number, and are taken as at the start of each age"
    warn_of(frame, rows & is_short, f"{problem}; if they are at its end, move them one row down")
    frame = frame.assign(
        qx=(1 - later / frame["lx"]).where(rows, frame.get("qx", np.nan)),
        qx_scaled=rows | frame.get("qx_scaled", False),
    )
    return frame[~rows | (frame["lx"] > 0)].copy()


def _with_missing_probabilities(
    frame: pd.DataFrame, missing: "pd.Series[bool]", options: Options
) -> pd.DataFrame:
    """The last probability is 1 whether or not it is printed, and survivors give any other."""
    if not missing.any():
        return frame
    is_last = np.isinf(frame["width"])
    implied = pd.Series(np.where(is_last, 1, np.nan), index=frame.index)
    if "lx" in frame:
        fall = 1 - frame.groupby("table")["lx"].shift(-1) / frame["lx"]
        implied = implied.fillna(fall.where(fall >= 0))
    _refuse_cell(frame, missing & implied.isna(), "qx", "the probability is missing", options)
    warn_of(frame, missing & ~is_last, "the probability is missing, and is taken from lx")
    return frame.assign(qx=frame["qx"].mask(missing, implied))


def _from_probabilities(frame: pd.DataFrame, name: str, options: Options) -> tuple[Floats, Floats]:
    """The rates behind the probabilities, and the widths.

    The open interval's rate is extrapolated, unless many reach it and its ex is printed.
    """
    # Even the longest-lived populations lose over 2% a year in their eighties.
    sampled = frame["age"].between(80, 89) & frame["width"].between(5, 10)
    if (frame["qx"][sampled] < 0.02 * frame["width"][sampled]).any():
        warnings.warn(
            f"{name}: each probability is read as covering all the years to the next age, "
            "but they look like single years'; if so, use the table with every age",
            stacklevel=2,
        )
    schedule = read_schedule(frame.filter(["table", "sex", "age", "qx"]), by=["table"])
    stack, mx, widths = schedule.stack, schedule.mx.copy(), frame["width"].to_numpy().copy()

    def where(table: int) -> str:
        first = frame.iloc[stack.first[table]]
        return f"{first['source']}, in the table from row {first['row']}"

    if schedule.problems:  # after the earlier checks, only a probability of 1 in mid-table is left
        table = min(schedule.problems)
        after = (frame["qx"] == 1).groupby(frame["table"]).shift(fill_value=False)
        later = after.groupby(frame["table"]).cummax()
        remedy = leaving_out(frame, later, options)
        raise ValueError(f"{where(table)}: {schedule.problems[table]} with {remedy}")
    width = stack.widths_with(schedule.last_width)
    top = stack.last - np.isinf(schedule.last_width)
    left = gompertz_expectancy(*gompertz_line(stack, width, mx, top))
    alive = np.multiply.reduceat(np.where(np.isinf(stack.width), 1, 1 - frame["qx"]), stack.first)
    printed = frame["ex"].to_numpy()[stack.last] if "ex" in frame else np.zeros(len(stack))
    as_printed = (printed > 0) & ((alive > 0.01) | np.isnan(left))
    left = np.where(as_printed, printed, left)
    widths[stack.last[as_printed]] = np.inf
    if (empty := np.flatnonzero(~(left > 0))).size:
        own = frame.iloc[stack.first[empty[0]] : stack.last[empty[0]] + 1]
        tail = own["age"] > own["age"][own["qx"].between(0, 1, "neither")].max()
        tail = tail.reindex(frame.index, fill_value=False)
        remedy = f"end it earlier with {leaving_out(frame, tail, options)}"
        remedy = remedy if tail.any() else "download a table with more deaths"
        raise ValueError(f"{where(empty[0])}: nobody dies in its last ten years; {remedy}")
    mx[stack.last] = 1 / left

    if (short := np.flatnonzero((alive > 0.01) & ~as_printed)).size:
        table, others = short[0], f", as in {short.size - 1} more" if short.size > 1 else ""
        warnings.warn(
            f"{where(table)}: {alive[table]:.1%} reach the open interval at age "
            f"{stack.age[stack.last[table]]:g}, whose life expectancy of {left[table]:.2f} years "
            f"is extrapolated{others}; if the file has death rates, read those instead",
            stacklevel=3,
        )
    ends_closed = (frame["qx"].to_numpy()[stack.last] < 1) & (stack.age[stack.last] < 80)
    if (cut := np.flatnonzero(ends_closed & as_printed)).size:
        warnings.warn(
            f"{where(cut[0])}: it stops at age {stack.age[stack.last[cut[0]]]:g}, where it is "
            "closed with its printed life expectancy; is the file cut off?",
            stacklevel=3,
        )
    return mx, widths


def _likeliest_unit(frame: pd.DataFrame, measure: str) -> int:
    """The unit that brings a column nearest to ordinary human mortality."""
    usual = 0.0005 + 0.01 * np.exp(0.09 * (frame["age"].clip(upper=100) - 60))
    if measure == "qx":
        usual = (usual * frame["width"].clip(upper=10)).clip(upper=1)
    ratio = (frame[measure] / usual)[frame[measure] > 0].median()
    units = [
        unit
        for unit in (100, 1000, 10_000, 100_000)
        if measure == "mx" or unit >= frame["qx"].max()
    ]
    if ratio < 10:  # most of the column is per person already
        return 1
    return min(units or [10**6], key=lambda unit: abs(np.log(ratio / unit)))


def _refuse_distant_unit(frame: pd.DataFrame, measure: str) -> None:
    if not frame["distant_unit"].any():
        return
    scaled = in_table(frame, frame[f"{measure}_scaled"])
    for message in frame["distant_unit"][~scaled & frame[measure].notna()].unique():
        if message:
            raise ValueError(message)


def refuse_hidden_unit(frame: pd.DataFrame, name: str, options: Options) -> None:
    """Ask for the unit of rates that are too high, or of which a title mentions one."""
    counted = "deaths" in frame and "exposure" in frame
    if not counted:
        _refuse_distant_unit(frame, "mx")
    scaled = frame.filter(["deaths_scaled", "exposure_scaled"] if counted else ["mx_scaled"])
    frame = frame[~in_table(frame, scaled.any(axis=1))]
    if (
        options.per
        or not too_high(frame["age"].to_numpy(float), frame["mx"].to_numpy(float)).item()
    ):
        return
    known = frame[frame["age"] < 85].dropna(subset="mx")
    worst = (known if len(known) else frame).nlargest(1, "mx").iloc[0]
    best = _likeliest_unit(frame, "mx")
    spelled = {100: "100", 1000: "1000", 10_000: "10_000", 100_000: "100_000"}
    units = {_likeliest_unit(own, "mx") for _, own in islice(frame.groupby("table"), 50)}
    if not counted and best > 1 and 1 in units:
        remedy = (
            "other tables are per person, so write each one's unit in its heading, or convert it"
        )
    elif not counted and best > 1:
        first, others = spelled.pop(best), ", ".join(f"per={unit}" for unit in spelled.values())
        remedy = f"give per={first}, as they look, or else {others}, or per=1 if they are right"
        if options.measure:
            remedy += '; or if they are counts, give measure="deaths", exposure=FILE'
    elif best == 1 and (not counted or (frame["mx"] > 1).mean() < 0.1):
        measures = ["deaths", "exposure"] if counted else ["mx", "qx", "lx"]
        own = [
            each for each in measures if worst.get(f"{each}_row") and f"{each}_sheet" not in worst
        ]
        edit = options.editing({address(worst, m): "VALUE" for m in (own if counted else own[:1])})
        remedy = f"most are ordinary, so give {edit}, with the right number for VALUE, or per=1"
    else:
        call = worst["in_thousands"]
        step = f"give {call}" if call else 'head it "exposure (thousands)"'
        remedy = f"if exposure is in thousands, {step}; if the counts are right, give per=1"
        remedy += "; if deaths and exposure have changed places, swap them"
    raise ValueError(
        f"{name}: the rates are too high to be per person, as in row {worst['row']}, where it is "
        f"{worst['mx']:g}; {remedy}"
    )
