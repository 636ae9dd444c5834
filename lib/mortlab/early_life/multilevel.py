"""The two-level Gompertz model, by restricted maximum likelihood (REML).

A cohort's least-squares line and residual sum of squares are sufficient for its rates. The line is
normal about the cohort's predicted line, with covariance ``noise * (R + C)``: ``noise * R`` is the
variation between cohorts, and ``noise * C`` the sampling error that follows from the cohort's own
ages. The fixed effects and the noise have closed forms given R, which leaves three numbers to
search over.
"""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from mortlab._checks import Floats, require_columns

_LINE = ["log_level", "slope"]
_STATISTICS = [*_LINE, "origin", "ages_used", "age_mean", "age_ss", "residual_ss"]
Levels = dict[str, list[object] | None]  # a category's values, reference first; None if numeric


@dataclass(frozen=True)
class MultilevelFit:
    """The result of `fit_multilevel`. Frames have the columns ``log_level`` and ``slope``.

    Attributes
    ----------
    effects, standard_errors : pandas.DataFrame
        The fixed effects, one row a term.
    covariance : pandas.DataFrame
        Of cohorts' true lines about their predicted ones.
    residual_variance : float
        Of log rates about their own cohort's line.
    variance_explained : pandas.Series
        The share by which the predictors cut each variance, from a model without them.
    shrunken : pandas.DataFrame
        Each cohort's best predicted line, between its own and the model's; indexed as the input.
    converged : bool
    """

    effects: pd.DataFrame
    standard_errors: pd.DataFrame
    covariance: pd.DataFrame
    residual_variance: float
    variance_explained: "pd.Series[float]"
    shrunken: pd.DataFrame
    converged: bool
    _levels: Levels = field(repr=False)

    def predict(self, cohorts: pd.DataFrame) -> pd.DataFrame:
        """The lines that the fixed effects predict for these values of the predictors."""
        return _design(cohorts, self._levels) @ self.effects

    def table(self) -> pd.DataFrame:
        """Effects with standard errors in brackets, then variances, as text."""
        columns = {}
        for name, places in zip(_LINE, (3, 5), strict=True):
            pairs = zip(self.effects[name], self.standard_errors[name], strict=True)
            columns[name] = [
                *(f"{effect:.{places}f} ({error:.{places}f})" for effect, error in pairs),
                np.format_float_positional(self.covariance[name][name], 2, fractional=False),
                f"{self.variance_explained[name]:.1%}",
            ]
        rows = [*self.effects.index, "variance between cohorts", "variance explained"]
        return pd.DataFrame(columns, index=rows)


def fit_multilevel(
    lines: pd.DataFrame,
    predictors: Sequence[str] = (),
    *,
    reference: Mapping[str, object] | None = None,
) -> MultilevelFit:
    """Let each cohort's Gompertz level and slope depend on predictors, plus correlated noise.

    The result is that of a linear mixed model on all the log rates, with a random intercept and
    slope for each cohort, whether or not the cohorts have the same ages.

    Parameters
    ----------
    lines : pandas.DataFrame
        The output of `gompertz_lines`, with the predictors as further columns.
    predictors : list of str
        Each enters the equations of both level and slope. Text and categories become indicators.
    reference : mapping, optional
        The value of a categorical predictor that has no indicator; by default the first in order.

    Examples
    --------
    >>> from mortlab import load_estimates
    >>> men = load_estimates("early_life_cohorts", sex="male")
    >>> fit_multilevel(men, ["early_mortality"]).effects.round(2)
                     log_level  slope
    intercept            -6.44   0.10
    early_mortality       4.32  -0.07
    """
    predictors = [predictors] if isinstance(predictors, str) else list(predictors)
    require_columns(lines, "lines", [*_STATISTICS, *predictors])
    if "intercept" in predictors:
        raise ValueError("the model has an intercept already; rename that predictor")
    lines = lines.infer_objects()
    _refuse_missing(lines[_STATISTICS])
    if lines["origin"].nunique() > 1:
        raise ValueError("the lines have different origins, so their levels are not comparable")
    levels = _levels(lines, predictors, reference or {})
    design = _design(lines, levels)
    x = design.to_numpy()
    if len(x) < x.shape[1] + 2:
        raise ValueError(f"{len(x)} cohorts are too few for {x.shape[1]} terms in each equation")
    if np.linalg.matrix_rank(x) < x.shape[1]:
        raise ValueError(f"the predictors {', '.join(predictors)} are constant or collinear")
    if not np.any((lines["residual_ss"] > 0) & (lines["ages_used"] > 2)):
        raise ValueError("no rate departs from its cohort's line, so there is no noise to estimate")

    best, converged = _reml(lines, x)
    null, null_converged = _reml(lines, x[:, :1]) if predictors else (best, converged)
    if not (converged and null_converged):
        warnings.warn("the variance components did not converge", stacklevel=2)
    between, total = np.diag(best.between), np.diag(null.between)
    explained = 1 - np.divide(between, total, out=np.full(2, np.nan), where=total > 0)
    return MultilevelFit(
        pd.DataFrame(best.effects, design.columns, _LINE),
        pd.DataFrame(best.errors, design.columns, _LINE),
        pd.DataFrame(best.between, _LINE, _LINE),
        best.noise,
        pd.Series(explained, _LINE),
        pd.DataFrame(best.shrunken, lines.index, _LINE),
        converged and null_converged,
        levels,
    )


class _Solution(NamedTuple):
    deviance: float
    gradient: Floats  # with respect to R
    effects: Floats
    errors: Floats
    between: Floats
    noise: float
    shrunken: Floats


def _reml(lines: pd.DataFrame, x: Floats) -> tuple[_Solution, bool]:
    own, n = lines[_LINE].to_numpy(float), lines["ages_used"].to_numpy(float)
    offset, ss = (lines["age_mean"] - lines["origin"]).to_numpy(), lines["age_ss"].to_numpy()
    sampling = np.array([[ss / n + offset**2, -offset], [-offset, np.ones_like(ss)]]) / ss
    within, terms = lines["residual_ss"].sum(), x.shape[1]
    freedom = n.sum() - 2 * terms

    def solve(ratio: Floats) -> _Solution:
        (a, b), (_, d) = sampling + ratio[:, :, None]
        determinant = a * d - b * b
        weight = np.array([[d, -b], [-b, a]]) / determinant  # 2 x 2 x cohorts
        information = np.block([[(x.T * w) @ x for w in row] for row in weight])
        inverse = np.linalg.inv(information)
        effects = (inverse @ (np.einsum("abj,jb->aj", weight, own) @ x).ravel()).reshape(2, terms).T
        residual = own - x @ effects
        pull = np.einsum("abj,jb->ja", weight, residual)
        noise = (within + np.sum(pull * residual)) / freedom
        deviance = np.log(determinant).sum() + np.linalg.slogdet(information)[1]
        blocks = inverse.reshape(2, terms, 2, terms).swapaxes(1, 2)
        leverage = np.einsum("abjk,jk->abj", x @ blocks, x)
        gradient = weight.sum(axis=2) - pull.T @ pull / noise
        gradient -= np.einsum("abj,bcj,cdj->ad", weight, leverage, weight)
        errors = np.sqrt(noise * np.diag(inverse)).reshape(2, terms).T
        shrunken = x @ effects + pull @ ratio
        deviance += freedom * np.log(noise)
        return _Solution(deviance, gradient, effects, errors, noise * ratio, noise, shrunken)

    # R = S L L' S' stays a covariance for any triangular L. S, from the scatter of the cohorts'
    # own lines, puts the answer near L = 1.
    scatter = np.cov((own - x @ np.linalg.lstsq(x, own, None)[0]).T) / (within / (n - 2).sum())
    scale, lower = np.linalg.cholesky(scatter + sampling.mean(axis=2) / 10), np.tril_indices(2)

    def root(free: Floats) -> Floats:
        return np.asarray(scale @ [[free[0], 0], [free[1], free[2]]])

    def objective(free: Floats) -> tuple[float, Floats]:
        at = solve(root(free) @ root(free).T)
        return at.deviance / len(x), (2 * scale.T @ at.gradient @ root(free))[lower] / len(x)

    found = minimize(objective, [0.9, 0, 0.9], jac=True, method="BFGS", options={"gtol": 1e-7})
    return solve(root(found.x) @ root(found.x).T), bool(np.abs(found.jac).max() < 1e-4)


def _refuse_missing(frame: pd.DataFrame) -> None:
    if (gaps := frame.isna() | frame.isin([np.inf, -np.inf])).any(axis=None):
        column = gaps.any().idxmax()
        raise ValueError(
            f"{column} is missing or infinite in row {gaps[column].idxmax()} "
            f"({gaps.any(axis=1).sum()} such rows in all); leave those cohorts out"
        )


def _levels(lines: pd.DataFrame, predictors: list[str], reference: Mapping[str, object]) -> Levels:
    levels: Levels = {
        name: None
        if pd.api.types.is_numeric_dtype(lines[name])
        else sorted(lines[name].dropna().unique())
        for name in predictors
    }
    for name, first in reference.items():
        values = levels.get(name) or []
        if first not in values:
            raise ValueError(f"the reference {first!r} is not a category of a predictor {name}")
        levels[name] = [first, *(value for value in values if value != first)]
    return levels


def _design(cohorts: pd.DataFrame, levels: Levels) -> pd.DataFrame:
    require_columns(cohorts, "the cohorts", list(levels))
    _refuse_missing(cohorts[list(levels)])
    columns = {"intercept": np.ones(len(cohorts))}
    for name, values in levels.items():
        column = cohorts[name].to_numpy()
        if values is None:
            columns[name] = column.astype(float)
        elif unknown := set(column) - set(values):
            raise ValueError(f"the model has no effect for {name} {unknown.pop()!r}")
        else:
            columns |= {f"{name}: {value}": (column == value) * 1.0 for value in values[1:]}
    return pd.DataFrame(columns, cohorts.index)
