"""Fitting one table, or every table in a tidy frame, and saying which fits to trust."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from mortlab._checks import (
    Floats,
    age_range,
    as_intervals,
    by_age,
    refuse,
    require_columns,
    table_keys,
)
from mortlab.location_scale import likelihood
from mortlab.location_scale.model import PARTS, GompertzMakeham

_FAILURES = {
    likelihood.FITTED: "",
    likelihood.MISSING: "deaths, exposure or width is missing",
    likelihood.NEGATIVE: "a count is negative",
    likelihood.NO_EXPOSURE: "there are deaths with no exposure",
    likelihood.BAD_AGES: "ages repeat, overlap or are missing",
    likelihood.TOO_FEW: "too few ages have deaths",
    likelihood.NO_RISE: "mortality does not rise with age",
    likelihood.UNFINISHED: "the search did not converge",
}


@dataclass(frozen=True, eq=False)
class GompertzMakehamFit:
    """The result of `GompertzMakeham.fit`.

    Attributes
    ----------
    model : GompertzMakeham
    standard_errors : pandas.Series
    covariance : pandas.DataFrame
        Both are from the expected information, and assume that the law is true and deaths are
        Poisson. Where `dispersion` is well above 1, multiply the errors by its square root.
    log_likelihood : float
        The sum of deaths times log rate, less exposure times rate.
    r_squared : float
        The share of a constant rate's deviance that the law removes.
    dispersion : float
        Pearson's chi-square per degree of freedom: near 1 if the misses are only chance.
    converged : bool
        Always true, since a search that fails raises an error.
    weakness : str
        Why the fit should not be trusted; empty if it may be.
    """

    model: GompertzMakeham
    standard_errors: "pd.Series[float]"
    covariance: pd.DataFrame
    log_likelihood: float
    r_squared: float
    dispersion: float
    converged: bool
    weakness: str


def fit(
    age: ArrayLike, deaths: ArrayLike, exposure: ArrayLike, width: ArrayLike | None, makeham: bool
) -> GompertzMakehamFit:
    """The work of `GompertzMakeham.fit`."""
    ages, widths = as_intervals(age, width)
    died, lived = by_age(deaths, "deaths", ages), by_age(exposure, "exposure", ages)
    refuse((died > 0) & (lived == 0), ages, "there are deaths with no exposure", "leave it out")
    result = np.empty(likelihood.SIZE)
    likelihood.fit_table(np.array([ages, widths, died, lived]), bool(makeham), result)
    row = _describe(result[None], makeham).iloc[0]
    if row["status"] == "failed":
        raise ValueError(f"no fit to ages {ages[0]:g} to {ages[-1]:g}: {row['reason']}")
    if row["status"] == "weak":
        warnings.warn(f"this is a weak fit: {row['reason']}", stacklevel=3)
    return GompertzMakehamFit(
        GompertzMakeham(*result[1:4]),
        pd.Series([row[f"{part}_se"] for part in PARTS], PARTS),
        pd.DataFrame(result[4:13].reshape(3, 3), PARTS, PARTS),
        log_likelihood=float(row["log_likelihood"]),
        r_squared=float(row["r_squared"]),
        dispersion=float(row["dispersion"]),
        converged=True,
        weakness=row["reason"],
    )


def fit_gompertz_makeham(
    tables: pd.DataFrame,
    *,
    ages: tuple[float, float] = (5, 89),
    by: Sequence[str] | None = None,
    makeham: bool = True,
) -> pd.DataFrame:
    """Do what `GompertzMakeham.fit` does for every table in a tidy frame, in parallel.

    Parameters
    ----------
    tables : pandas.DataFrame
        ``age``, ``deaths`` and ``exposure``, in any order of rows. Without a ``width`` column each
        interval runs to its table's next age, and the last is as wide as the one before: leave out
        an open group such as 85+.
    ages : (float, float)
        Use the intervals that lie within these ages last birthday.
    by : list of str, optional
        By default, whichever of ``population``, ``sex``, ``year`` and ``cohort`` there are.
    makeham : bool

    Returns
    -------
    pandas.DataFrame
        One row for every table, fitted or not. ``status`` is "ok"; "weak" if the mode's standard
        error is above 2 years, the spread's above a fifth of it, the mode outside 30 to 120, or
        ``r_squared`` below 0.9 with ``dispersion`` above 2; or "failed", with NaN estimates.
        ``reason`` says which.

    Examples
    --------
    >>> from mortlab import load
    >>> fit_gompertz_makeham(load("denmark")).status.value_counts().to_dict()
    {'ok': 78}
    """
    require_columns(tables, "tables", ["age", "deaths", "exposure"])
    keys = table_keys(tables, by, ("population", "sex", "year", "cohort"))
    first, last = age_range(ages)
    if tables.empty or tables["age"].isna().any():
        raise ValueError("tables must have rows, and an age in each")
    groups = tables.groupby(keys or np.zeros(len(tables)), dropna=False, observed=True)
    columns = ["age", "width" if "width" in tables else "age", "deaths", "exposure"]
    rows = np.array([tables[name].to_numpy(float, na_value=np.nan) for name in columns])
    table = groups.ngroup().to_numpy()
    rank = table * (np.ptp(rows[0]) + 1) + rows[0]
    if np.any(rank[1:] < rank[:-1]):
        order = np.argsort(rank, kind="stable")
        rows, table = rows.take(order, axis=1), table[order]
    if "width" not in tables:
        ends = np.append(np.flatnonzero(table[1:] != table[:-1]), -1)
        np.subtract(rows[0, 1:], rows[0, :-1], out=rows[1, :-1])
        rows[1, ends] = np.nan
        rows[1, ends] = rows[1, np.maximum(ends - 1, -len(table))]
    outside = (rows[0] < first) | (rows[0] >= last + 1) | (rows[0] + rows[1] > last + 1)
    if outside.any():
        rows, table = rows.compress(~outside, axis=1), table[~outside]
    edges = np.searchsorted(table, np.arange(groups.ngroups + 1))
    results = likelihood.fit_tables(rows, edges, bool(makeham))
    if "width" not in tables:  # a missing age makes one interval wider than the next
        narrowing = (rows[1, :-1] > rows[1, 1:]) & (table[:-1] == table[1:]) & (rows[1, 1:] > 0)
        results[table[:-1][narrowing]] = [likelihood.BAD_AGES] + [np.nan] * (likelihood.SIZE - 1)
    names = groups.size().index.to_frame(index=False)[keys]
    return pd.concat([names, _describe(results, makeham)], axis=1)


def _describe(results: Floats, makeham: bool) -> pd.DataFrame:
    frame = pd.DataFrame(results[:, 1:4], columns=PARTS)
    frame[[f"{part}_se" for part in PARTS]] = np.sqrt(results[:, 4:13:4])
    measures = pd.DataFrame(results[:, 13:], columns=likelihood.MEASURES)
    frame["log_likelihood"] = measures["log_likelihood"]
    frame["r_squared"] = 1 - measures["deviance"] / measures["null_deviance"]
    frame["dispersion"] = measures["pearson"] / (measures["ages_used"] - 2 - makeham)
    precise = (frame["mode_se"] <= 2) & (frame["spread_se"] <= frame["spread"] / 5)
    weaknesses = {
        "the mode or the spread is imprecise": ~precise,
        "the mode is outside ages 30 to 120": ~frame["mode"].between(30, 120),
        "the law fits poorly": (frame["r_squared"] < 0.9) & (frame["dispersion"] > 2),
    }
    failure = pd.Series(results[:, 0]).map(_FAILURES)
    weakness = np.select(list(weaknesses.values()), list(weaknesses), "")
    status = np.select([failure != "", weakness != ""], ["failed", "weak"], "ok")
    return frame.assign(status=status, reason=failure.where(failure != "", weakness))
