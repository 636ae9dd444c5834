"""Carries the density of survivors' health from each age to the next, without simulation.

If nobody died, health at age t would be normal, with mean m_t and variance V_t. The density of the
living is that normal density times r_t, the chance that a path arriving at a given health has
always stayed above the threshold. The normal factor is known exactly however far into its tail the
last survivors are, so only r_t has to be computed, and it lies between 0 and 1.

In the coordinate y = (health - m_t) / V_t, a path followed backwards is a random walk with no drift
whose step from t to t - 1 has variance 1 / V_(t-1) - 1 / V_t. Hence

    r_t(y) = integral of r_(t-1)(u) normal(u; y, step_t) du, over u above the threshold at t - 1.

r_t climbs from 0 to 1 within a few standard deviations of past thresholds. Only that window is
stored, at Gauss-Legendre nodes in panels a few steps wide. The number of nodes therefore does not
grow when the shocks shrink or the mean moves far from the threshold.

The kernels call each other and so share a file: numba's cache misses changes in other files.
"""

import math

import numpy as np
from numba import njit

from mortlab._checks import Floats

_REACH = 5.7  # standard deviations beyond which a normal tail, 6e-9, is ignored
_PANEL = 9.0  # width of a panel, in standard deviations of one step
_ORDER = 16
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(_ORDER)
_NODES, _WEIGHTS = (_NODES + 1) / 2, _WEIGHTS / 2
_EXTINCT = -450.0  # log survival, about 1e-195, below which nobody counts as alive
_ROOT_2PI = math.sqrt(2 * math.pi)


@njit(cache=True)
def _below(z: float) -> float:
    """The standard normal distribution function."""
    return math.erfc(-z / math.sqrt(2)) / 2


@njit(cache=True)
def _log_above(z: float) -> float:
    """Logarithm of the standard normal tail, with no underflow."""
    if z < 30:
        return math.log(_below(-z))
    fraction = z
    for k in range(8, 0, -1):  # Laplace's continued fraction
        fraction = z + k / fraction
    return -z * z / 2 - math.log(fraction * _ROOT_2PI)


@njit(inline="always", fastmath=True)
def _bell(z: float) -> float:
    """exp(-z^2 / 2) to within 1e-10, as a 256th power. Unlike math.exp, it vectorises."""
    x = z * z / -512
    value = 1 + x * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24))))
    for _ in range(8):
        value *= value
    return value


@njit(cache=True, fastmath=True)
def _smooth(nodes: Floats, mass: Floats, top: float, points: Floats) -> Floats:
    """Convolve r with a standard normal, at rising `points` that come in whole panels.

    r is 0 below zero and 1 above `top`; between them, `mass` is r times the quadrature weight.
    """
    result = np.zeros(points.size)
    first = 0
    for start in range(0, points.size, _ORDER):
        at, total = points[start : start + _ORDER], result[start : start + _ORDER]
        while first < nodes.size and nodes[first] < at[0] - _REACH:
            first += 1
        for j in range(first, nodes.size):
            node, weight = nodes[j], mass[j] / _ROOT_2PI
            if node > at[-1] + _REACH:
                break
            for i in range(at.size):
                total[i] += weight * _bell(at[i] - node)
        for i in range(at.size):
            if at[i] > top - _REACH:
                total[i] += _below(at[i] - top)
    return result


@njit(cache=True, fastmath=True)
def _windows(floor: Floats, added: Floats) -> tuple[Floats, Floats]:
    """The range of y at each age below which r is 0, and above which it is 1 or cannot matter."""
    variance, ages = 1 + added, floor.size
    root = np.sqrt(variance)
    low, high, needed = floor.copy(), floor.copy(), np.zeros(ages)
    for s in range(1, ages):
        # Survivors of a threshold far above the mean later sink back towards the mean.
        depth = min(max(floor[s] * root[s], 0), 30) * root[s]
        for t in range(s + 1, ages):
            spread = math.sqrt(added[t] - added[s]) / (root[s] * root[t])
            low[t] = max(low[t], floor[s] - (_REACH + depth * spread) * spread)
            high[t] = max(high[t], floor[s] + _REACH * spread)
    for s in range(1, ages):
        edge = max(low[s], 0)
        bulk = math.sqrt(edge**2 + _REACH**2 / variance[s]) - edge  # holds the living at s
        for t in range(1, s + 1):
            past = _REACH**2 * (added[s] - added[t]) / (variance[s] * variance[t])
            needed[t] = max(needed[t], edge + math.sqrt(bulk**2 + past))
    return low, np.minimum(high, needed)


@njit(cache=True)
def solve(
    mean: Floats, shock_sd: Floats, threshold: Floats, health: Floats
) -> tuple[Floats, Floats, Floats, Floats]:
    """Solve the model without accidents.

    `mean` (of health, if nobody died), `shock_sd` and `threshold` are indexed by period, from 0.
    Returns the probability of dying in each year of age; the mean and variance of the living's
    health at each exact age; and their density at the last age, at the values in `health`.
    """
    last = mean.size - 1
    sd = np.maximum(shock_sd, 1e-12)  # a smaller shock is lost in the rounding of health
    sd[0] = 0
    added = np.cumsum(sd**2)
    variance = 1 + added
    floor = (threshold - mean) / variance
    low, high = _windows(floor, added)
    step = np.append(np.inf, sd[1:] / np.sqrt(variance[:-1] * variance[1:]))

    q, centre, spread = np.zeros(last), mean.copy(), variance.copy()
    density = np.exp(-((health - mean[last]) ** 2) / (2 * variance[last]))
    density /= math.sqrt(variance[last]) * _ROOT_2PI
    nodes, mass, living = np.empty(0), np.empty(0), np.empty(0)
    top, log_alive, dead = 0.0, 0.0, 0.0
    for t in range(1, last + 1):
        root = math.sqrt(variance[t])
        width = _PANEL * min(step[t], step[min(t + 1, last)])
        panels = math.ceil(max(high[t] - low[t], 0) / width)
        offsets, weights = np.empty(panels * _ORDER), np.empty(panels * _ORDER)
        for i in range(offsets.size):
            offsets[i] = width * (i // _ORDER + _NODES[i % _ORDER])
            weights[i] = width * _WEIGHTS[i % _ORDER]
        before = (nodes / step[t], mass / step[t], top / step[t])
        r = _smooth(*before, (offsets + (low[t] - low[t - 1])) / step[t])

        z = (low[t] + offsets) * root
        share, kept, lost, z_mean, z_variance = _survivors(
            z, weights * root, r, (low[t] + panels * width) * root
        )
        log_window = _log_above(low[t] * root)
        now_alive = log_window + math.log(kept) if kept > 0 else -np.inf
        now_dead = _below(low[t] * root) + math.exp(log_window) * lost

        # Deaths are summed directly where possible, since a difference would lose a tiny q.
        edge = floor[t] * variance[t] / variance[t - 1] - low[t - 1]
        blur = sd[t] / variance[t - 1]
        if t > 1 and edge + _REACH * blur < top:
            for j in range(nodes.size):
                if nodes[j] > max(edge, 0) + (_REACH + 2) * blur:
                    break
                q[t - 1] += living[j] * _below((edge - nodes[j]) / blur)
        elif now_dead < 0.5:
            q[t - 1] = (now_dead - dead) / (1 - dead)
        else:
            q[t - 1] = -math.expm1(now_alive - log_alive)
        q[t - 1] = min(max(q[t - 1], 0), 1)  # rounding only
        if now_alive < _EXTINCT:
            q[t:], centre[t:], spread[t:], density[:] = 1, np.nan, np.nan, np.nan
            break
        centre[t], spread[t] = mean[t] + root * z_mean, variance[t] * z_variance

        if t == last:
            for i in range(health.size):
                y = (health[i] - mean[t]) / variance[t]
                at = np.array([(y - low[t - 1]) / step[t]])
                ratio = _smooth(*before, at)[0] if t > 1 else 1.0
                normal = math.exp(-((y * root) ** 2) / 2 - now_alive) / (root * _ROOT_2PI)
                density[i] = ratio * normal if y >= low[t] else 0
        nodes, mass, living, top = offsets, weights * r, share, panels * width
        log_alive, dead = now_alive, now_dead
    return q, centre, spread, density


@njit(cache=True, error_model="numpy")
def _survivors(
    z: Floats, weights: Floats, r: Floats, top: float
) -> tuple[Floats, float, float, float, float]:
    """Weigh r by the standard normal density, over the nodes `z` and the tail above `top`.

    Returns each node's share of the living, the means of r and of 1 - r, and the mean and variance
    of z among the living.
    """
    origin = max(z[0] if z.size else top, 0)  # densities are relative to this point's
    at_top = math.exp((origin - top) * (origin + top) / 2)
    tail = math.exp(min(_log_above(top) + origin**2 / 2, 0)) * _ROOT_2PI
    kept, lost, share = tail, 0.0, np.empty(z.size)
    first, second = at_top - origin * tail, (top - 2 * origin) * at_top + (1 + origin**2) * tail
    for i in range(z.size):
        normal = weights[i] * math.exp((origin - z[i]) * (origin + z[i]) / 2)
        share[i] = normal * r[i]
        kept += share[i]
        lost += normal - share[i]
        first += share[i] * (z[i] - origin)
        second += share[i] * (z[i] - origin) ** 2
    z_mean, total = first / kept, kept + lost
    return share / kept, kept / total, lost / total, origin + z_mean, second / kept - z_mean**2
