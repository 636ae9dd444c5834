"""Measuring frailty: from a curve of death rates, or from a count of diseases."""

import warnings
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import least_squares

from mortlab._checks import Floats, as_intervals, as_vector, by_age, number, one_of, refuse
from mortlab.frailty.model import MAX_VARIANCE, Frailty

_BOUNDS = {"level": (-30, 2), "slope": (1e-3, 1), "variance": (0, MAX_VARIANCE)}  # level in logs


@dataclass(frozen=True)
class FrailtyFit:
    """The result of `Frailty.fit`.

    Attributes
    ----------
    model : Frailty
    sse : float
        The weighted sum of squared errors in the fit's target.
    converged : bool
    at_limit : tuple of str
        Parameters that ended on a bound. A variance there at 0 means that the rates do not bend.
    """

    model: Frailty
    sse: float
    converged: bool
    at_limit: tuple[str, ...]


def fit(
    form: Frailty,
    age: ArrayLike,
    mx: ArrayLike,
    width: ArrayLike | None,
    start_age: float | None,
    target: str,
    weights: ArrayLike | None,
    fixed: dict[str, float],
) -> FrailtyFit:
    """The work of `Frailty.fit`; `form` carries the distribution and the baseline."""
    ages, widths = as_intervals(age, width)
    rates = by_age(mx, "mx", ages)
    trust = np.ones(ages.size) if weights is None else by_age(weights, "weights", ages)
    logged = one_of(target, "target", ("log_mx", "mx")) == "log_mx"
    if logged:
        refuse(
            (rates == 0) & (trust > 0), ages, "mx is zero", 'give it weight 0 or use target="mx"'
        )
    start = ages[0] if start_age is None else number(start_age, "start_age", at_most=ages[0])
    held = {one_of(name, "a fixed parameter", _BOUNDS): value for name, value in fixed.items()}
    form = replace(form, start_age=start, **held)  # type: ignore[arg-type]
    free, used = [name for name in _BOUNDS if name not in held], trust > 0
    ages, widths, rates, trust = ages[used], widths[used], rates[used], trust[used]
    if not free:
        raise ValueError("every parameter is fixed, so there is nothing to fit")
    if (count := np.count_nonzero(rates)) <= len(free):
        raise ValueError(
            f"{count} ages with deaths and weight are too few for {len(free)} parameters"
        )

    def model(x: Floats) -> Frailty:
        values = {
            name: np.exp(v) if name == "level" else v for name, v in zip(free, x, strict=True)
        }
        return replace(form, **values)

    def errors(x: Floats) -> Floats:
        fitted = np.clip(model(x).death_rates(ages, widths), 1e-300, 1e6)  # for wild trial steps
        misses = np.log(fitted / rates) if logged else (fitted - rates) / rates.mean()
        return np.asarray(np.sqrt(trust) * misses)

    years = (ages + widths / 2 - start)[rates > 0]
    slope, level = np.polyfit(years, np.log(rates[rates > 0]), 1)
    low, high = np.array([_BOUNDS[name] for name in free], dtype=float).T
    tries = []
    for variance in (0.05, 1, 4) if "variance" in free else (form.variance,):
        guess = {"level": level, "slope": slope, "variance": variance}
        x = np.clip([guess[name] for name in free], low + 1e-6, high - 1e-6)
        tries.append(least_squares(errors, x, bounds=(low, high), x_scale="jac", ftol=1e-12))
    best = min(tries, key=lambda result: result.cost)
    if best.status <= 0:
        warnings.warn("the fit did not converge; try fixing a parameter", stacklevel=3)
    on_bound = np.minimum(best.x - low, high - best.x) < 1e-5
    at_limit = tuple(name for name, hit in zip(free, on_bound, strict=True) if hit)
    sse = 2 * best.cost * (1 if logged else rates.mean() ** 2)
    return FrailtyFit(model(best.x), float(sse), best.status > 0, at_limit)


def frailty_variance_proxy(
    counts: ArrayLike, *, weights: ArrayLike | None = None, method: str = "relative"
) -> float:
    """A stand-in for the variance of frailty, from each person's number of diseases.

    Parameters
    ----------
    counts : array_like
        One count a person.
    weights : array_like, optional
        Survey weights, or the number of people with each count.
    method : {"relative", "dispersion", "poisson"}
        "relative" is the variance of the count scaled to mean 1, variance / mean². "dispersion" is
        variance / mean. Zheng and Cheng describe their proxy in both ways. Either is positive even
        if everyone is equally frail, since counts vary by chance; "poisson" takes that chance out,
        as (variance - mean) / mean², and so can be negative.

    Examples
    --------
    >>> frailty_variance_proxy([0, 0, 1, 3])
    1.5
    """
    values = as_vector(counts, "counts")
    shares = np.ones(values.size) if weights is None else as_vector(weights, "weights")
    if shares.size != values.size:
        raise ValueError(f"weights has {shares.size} values for {values.size} counts")
    for name, vector in (("counts", values), ("weights", shares)):
        if (bad := np.flatnonzero(~np.isfinite(vector) | (vector < 0))).size:
            raise ValueError(
                f"{name} is {vector[bad[0]]:g} at position {bad[0]}; it must be 0 or more"
            )
    if shares @ values == 0:
        raise ValueError("nobody has a disease, so counts cannot be scaled by their mean")
    mean = np.average(values, weights=shares)
    variance = np.average((values - mean) ** 2, weights=shares)
    proxies = {"relative": variance / mean**2, "dispersion": variance / mean}
    proxies["poisson"] = (variance - mean) / mean**2
    return float(proxies[one_of(method, "method", proxies)])
