"""What to say when a file of deaths and one of exposures do not have the same rows."""

from dataclasses import replace

import numpy as np
import pandas as pd

from mortlab.readers.options import Options, as_code, listed
from mortlab.readers.rates import address, leaving_out


def choice_of_table(frame: pd.DataFrame, key: str, options: Options) -> str:
    """The advice to keep one of a file's tables, the total if it has one."""
    if key not in ("population", "sex", "year"):
        return ""
    labels = frame[key].drop_duplicates().tolist()
    totals = [label for label in labels if "all" in options.words.meanings(str(label))]
    each, call = listed(list(map(str, labels))), f"{key}={as_code([*totals, *labels][0])}"
    return f", or say which of {each} the other is for, as in {call}"


def explain(
    frame: pd.DataFrame,
    other: pd.DataFrame,
    keys: list[str],
    unmatched: "pd.Series[bool]",
    options: Options,
) -> str:
    """Say what one file has that the other lacks, and how to read what they share."""
    if (age := _grouped_otherwise(frame, other)) is not None:
        fault = f"their ages are grouped otherwise, as at age {age:g}"
        return f"{fault}, so add up the narrower groups of one file into those of the other"
    fault = "its partner has ages that it lacks"
    if unmatched.any():
        first = frame[unmatched].iloc[0]
        fault = "its partner lacks " + ", ".join(f"{key} {_shown(first[key])}" for key in keys)
    elif extra := set(other["age"]) - set(frame["age"]):
        fault = f"its partner has age {min(extra):g}, which it lacks"

    theirs = _mends("its partner", other, frame, keys, replace(options, half="exposure"))
    ours = _mends("it", frame, other, keys, options)
    # A mistyped year tends to lie apart from the others.
    is_ours = "year" in keys and np.ptp(frame["year"]) > np.ptp(other["year"])
    calls = ours + theirs if is_ours else theirs + ours
    tables = frame.groupby(keys[:-1]).ngroup() if keys[:-1] else pd.Series(0, frame.index)
    broken = tables.isin(tables[unmatched])
    if broken.any() and not broken.all():
        calls.append(f"leave out such tables with {leaving_out(frame, broken, options)}")
    return f"{fault}; {'; or '.join([*calls, 'download both with the same ages and years'])}"


def _grouped_otherwise(frame: pd.DataFrame, other: pd.DataFrame) -> float | None:
    """The start of a group in one file that takes in ages which the other lists apart."""
    for own, rest in ((frame, other), (other, frame)):
        apart = np.setdiff1d(rest["age"], own["age"])
        groups = own[["age", "width"]].drop_duplicates().to_numpy()
        for age, width in groups:
            if age in rest["age"].to_numpy() and np.any((apart > age) & (apart < age + width)):
                return float(age)
        if apart.size > 6 and own["age"].min() < apart[6] < own["age"].max():
            return float(own["age"][own["age"] < apart[6]].max())
    return None


def _mends(
    who: str, own: pd.DataFrame, rest: pd.DataFrame, keys: list[str], options: Options
) -> list[str]:
    """The edit that would fit one file to the other, if the fault is in this one."""
    if "age_row" not in own:  # one of HMD's
        return []
    for key in keys[:-1]:
        ours, theirs = set(own[key]) - set(rest[key]), set(rest[key]) - set(own[key])
        if theirs and own["spare_heading"].iloc[0]:
            return [own["spare_heading"].iloc[0]]
        # The edit replaces every cell with that text, so no count may equal it.
        is_safe = not own.filter(["deaths", "exposure"]).isin(ours).any(axis=None)
        if key != "sex" and len(ours) == len(theirs) == 1 and is_safe:
            old, new = _shown(ours.pop()), _shown(theirs.pop())
            return [f"if {who} has {key} {old} for {new}, give {options.editing({old: new})}"]

    labels = [*keys, "width"] if own["width"].hasnans == rest["width"].hasnans else keys
    spare, lacking = _lacking(own, rest, labels), _lacking(rest, own, labels)
    if len(spare) and len(lacking):
        edit = options.editing({address(spare.iloc[0], "age"): "VALUE"})
        return [f"if {who} has a wrong age in row {spare['age_row'].iloc[0]}, give {edit}"]
    if len(spare) and not spare["age"].between(rest["age"].min(), rest["age"].max()).any():
        edit = leaving_out(own, pd.Series(own.index.isin(spare.index), own.index), options)
        return [f"if {who} has too many ages, from row {spare['age_row'].iloc[0]}, give {edit}"]
    if lacking.empty or not own["row"].equals(own["age_row"]):
        return []
    lost = lacking.iloc[0]
    table = own[(own[keys[:-1]] == lost[keys[:-1]]).all(axis=1)]
    earlier = table["row"][table["age"] < lost["age"]]
    row = earlier.max() if len(earlier) else table["row"].min() - 1
    adding = options.adding(table["sheet"].iloc[0], row)
    return [f"if {who} has lost what follows row {row}, {adding}"]


def _lacking(rows: pd.DataFrame, others: pd.DataFrame, labels: list[str]) -> pd.DataFrame:
    """The rows that the others lack, though they have the same table."""

    def is_among_others(columns: list[str]) -> "np.typing.NDArray[np.bool_]":
        found = rows[columns].merge(others[columns].drop_duplicates(), how="left", indicator=True)
        return (found["_merge"] == "both").to_numpy()

    table = [label for label in labels if label not in ("age", "width")]
    is_absent = ~is_among_others(labels)
    return rows[is_absent & is_among_others(table) if table else is_absent]


def _shown(label: object) -> str:
    return f"{label:g}" if isinstance(label, float) else str(label)
