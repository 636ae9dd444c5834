"""Who is left once a standard individual has accumulated a hazard H.

Frailty z has mean 1 at the start. Among survivors its density is tilted by exp(-z H). Everything
takes log H, because H itself overflows at old ages under the Vaupel-Yashin hazard.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit, wrightomega

from mortlab._checks import Floats

DISTRIBUTIONS = ("gamma", "weibull", "lognormal")
NEGLIGIBLE = 1e-8  # a variance below which the three distributions cannot be told apart
_STEPS = np.linspace(-8, 8, 481)


class Survivors(NamedTuple):
    """Log survival, and the frailty of those alive."""

    log_survival: Floats
    mean: Floats
    mean_hazard: Floats  # mean * H, which stays finite when H does not
    variance: Floats


@lru_cache
def shape_and_scale(distribution: str, variance: float) -> tuple[float, float]:
    """The parameters that give mean 1; for the lognormal, the s.d. and mean of log z."""
    if distribution == "gamma":
        return 1 / variance, variance
    if distribution == "lognormal":
        return math.sqrt(math.log1p(variance)), -math.log1p(variance) / 2
    k = brentq(
        lambda k: math.lgamma(1 + 2 / k) - 2 * math.lgamma(1 + 1 / k) - math.log1p(variance),
        0.1,
        1e5,
    )
    return k, 1 / math.gamma(1 + 1 / k)


def survivors(distribution: str, variance: float, log_h: Floats) -> Survivors:
    """Closed forms for the gamma distribution and for no variance; otherwise quadrature."""
    if variance == 0:
        with np.errstate(over="ignore"):
            return Survivors(
                -np.exp(log_h), np.ones_like(log_h), np.exp(log_h), np.zeros_like(log_h)
            )
    if distribution == "gamma" or variance < NEGLIGIBLE:
        odds = log_h + math.log(variance)
        mean = expit(-odds)  # 1 / (1 + variance H)
        log_survival = -np.logaddexp(0, odds) / variance
        return Survivors(log_survival, mean, expit(odds) / variance, variance * mean**2)
    return _by_quadrature(distribution, *shape_and_scale(distribution, variance), log_h[:, None])


def _by_quadrature(distribution: str, shape: float, scale: float, log_h: Floats) -> Survivors:
    """Integrate over d, the distance of log z from its mode among survivors; w is z H there."""
    if distribution == "lognormal":
        w = wrightomega(log_h + scale + 2 * math.log(shape)) / shape**2
        log_z = scale - w * shape**2
        with np.errstate(over="ignore"):
            log_peak = -((w * shape) ** 2) / 2 - math.log(shape * math.sqrt(2 * math.pi))
        d, weights = _nodes(w + 1 / shape**2)
        prior = -((d / shape) ** 2) / 2
    else:
        log_z, w = _weibull_mode(shape, scale, log_h)
        log_power = shape * (log_z - math.log(scale))
        log_peak = math.log(shape) + log_power - np.exp(log_power)
        d, weights = _nodes(w + shape**2 * np.exp(log_power))
        prior = -np.exp(log_power) * _bend(shape * d)
    with np.errstate(over="ignore"):
        mass = weights * np.exp(prior - w * _bend(d))
    total, z = mass.sum(axis=1), np.exp(np.minimum(d, 300))
    mean = (mass * z).sum(axis=1) / total
    spread = (mass * (z - mean[:, None]) ** 2).sum(axis=1) / total
    mode = np.exp(log_z[:, 0])
    log_survival = np.where(log_h[:, 0] > -np.inf, (log_peak - w)[:, 0] + np.log(total), 0)
    return Survivors(np.minimum(log_survival, 0), mode * mean, w[:, 0] * mean, mode**2 * spread)


def _bend(d: Floats) -> Floats:
    return np.expm1(np.minimum(d, 300)) - d


def _nodes(curvature: Floats) -> tuple[Floats, Floats]:
    """A trapezoid rule stretched by sinh: fine at the peak, and reaching far into the tails."""
    width = np.minimum(curvature**-0.5, 1)
    return width * np.sinh(_STEPS), width * np.cosh(_STEPS) * (_STEPS[1] - _STEPS[0])


def _weibull_mode(k: float, scale: float, log_h: Floats) -> tuple[Floats, Floats]:
    """Solve k (z / scale)^k + z H = k for log z and z H, by Newton's method from above."""
    shift, rest = np.maximum(log_h, 0), np.minimum(log_h, 0)
    v = np.minimum(math.log(scale) + shift, math.log(k) - rest)  # log z + shift
    for _ in range(30):
        power, w = k * np.exp(k * (v - shift - math.log(scale))), np.exp(v + rest)
        v = v - (power + w - k) / (k * power + w)
    return v - shift, np.exp(v + rest)
