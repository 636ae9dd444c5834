"""Least-squares fits of the health-stock law, and their bootstrap."""

import copy
import math
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import least_squares
from scipy.special import ndtri
from tqdm.auto import tqdm

from mortlab._checks import Floats, as_vector, by_age, number, one_of, refuse, whole
from mortlab._random import Seed
from mortlab.health_stock.model import OLDEST, PARAMETERS, HealthStock
from mortlab.health_stock.shocks import LIMITS, Shock, refuse_overlaps

_TARGETS = ("survival", "log_qx", "deaths")
# Bounds on the coordinates of the search, which `Problem.model` defines.
_BOUNDS = {
    "initial_health": (-10, 10),
    "investment": (-20, 20),
    "shock_sd": (math.log(0.01), math.log(30)),
    "depreciation": (-14, 5),
    "aging": (0.02, 8),
    "accident_rate": (0, 100),
    "accident_onset": (0, 60),
    "accident_onset_sd": (0, 40),
    "threshold": (-100, 100),
}
_SHOCK_BOUNDS = _BOUNDS | {"shock_sd": (-2.5, 2.5), "depreciation": (0, 1000)}
_START_SDS = (0.02, 0.15, 0.5, 1.5)


@dataclass(frozen=True)
class HealthStockFit:
    """The result of `HealthStock.fit`.

    Attributes
    ----------
    model : HealthStock
        The best model found.
    sse : float
        Its weighted sum of squared errors in the fit's target.
    converged : bool
        Whether the search came to rest, as opposed to running out of steps.
    at_limit : tuple of str
        Parameters that ended on a bound of the search, which the data therefore do not pin down.
    """

    model: HealthStock
    sse: float
    converged: bool
    at_limit: tuple[str, ...]
    _problem: "Problem" = field(repr=False, compare=False)

    def score(self, target: str, weights: ArrayLike | str | None = None) -> float:
        """The sum of squared errors of this model and data by any target and weights of `fit`."""
        data = self._problem
        other = Problem(data.survival, target, weights, None, data.fixed, data.shocks)
        return float(np.sum(other.errors(self.model) ** 2))

    def bootstrap(
        self, lives: int, replicates: int = 200, *, rng: Seed = None, progress: bool = True
    ) -> pd.DataFrame:
        """Refit cohorts of `lives` individuals drawn from the observed distribution of deaths.

        Each refit starts from this fit and keeps its settings. A progress bar appears after two
        seconds, unless `progress` is false.

        Returns
        -------
        pandas.DataFrame
            One row a replicate: the estimated parameters (shocks are ``shock_1`` and so on),
            ``sse`` and ``converged``. Percentile intervals are ``.quantile([0.025, 0.975])``.
        """
        lives, generator = whole(lives, "lives", at_least=2), np.random.default_rng(rng)
        shares = -np.diff(self._problem.survival, append=0)
        rows = []
        for _ in tqdm(
            range(whole(replicates, "replicates", at_least=1)), delay=2, disable=not progress
        ):
            deaths = generator.multinomial(lives, shares)
            problem = copy.copy(self._problem)
            problem.observe(np.cumsum(deaths[::-1])[::-1] / lives)
            result = problem.search([self.model])
            estimates = {name: getattr(result.model, name) for name in problem.free}
            for i in problem.unknown:
                estimates[f"shock_{i + 1}"] = result.model.shocks[i].value
            rows.append(estimates | {"sse": result.sse, "converged": result.converged})
        return pd.DataFrame(rows)


class Problem:
    """A survival curve, what to match in it, and which parameters may move."""

    def __init__(
        self,
        survival: ArrayLike,
        target: str,
        weights: ArrayLike | str | None,
        max_age: int | None,
        fixed: Mapping[str, float],
        shocks: Sequence[Shock],
    ) -> None:
        curve = _checked_curve(survival)
        ages = np.arange(curve.size - 1.0)
        self.years = ages.size
        if max_age is not None:
            self.years = whole(max_age, "max_age", at_least=1, at_most=ages.size)
        self.target = one_of(target, "target", _TARGETS)
        self.weights: Floats | None = np.ones(self.years)
        if isinstance(weights, str):
            one_of(weights, "weights", ["deaths"])
            self.weights = None
        elif weights is not None:
            self.weights = by_age(weights, "weights", ages)[: self.years]
        self.fixed = {
            one_of(name, "a fixed parameter", PARAMETERS): number(value, name, **LIMITS[name])
            for name, value in fixed.items()
        }
        self.free = [name for name in PARAMETERS if name not in self.fixed]
        self.shocks = (shocks,) if isinstance(shocks, Shock) else tuple(shocks)
        refuse_overlaps(self.shocks)
        self.unknown = [i for i, shock in enumerate(self.shocks) if shock.value is None]
        if late := [i for i in self.unknown if self.shocks[i].start >= self.years]:
            raise ValueError(f"{self.shocks[late[0]]} starts after the data end")
        self.observe(curve[: self.years + 1])
        # The age at which depreciation is measured: two thirds of the way to extinction.
        self.pivot = max(np.count_nonzero(curve[: self.years + 1] > 0.005) * 2 / 3, 2)

    def observe(self, survival: Floats) -> None:
        """Take `survival` as the data."""
        self.survival, deaths = survival, -np.diff(survival)
        weights = deaths if self.weights is None else self.weights
        if self.target == "log_qx":
            weights = weights * (survival[:-1] > 0)  # there is no q once everyone has died
            self.no_deaths = (deaths == 0) & (weights > 0)
            weights = weights * (deaths > 0)
            self.observed = np.log(
                np.divide(deaths, survival[:-1], where=deaths > 0, out=deaths + 1)
            )
        else:
            self.no_deaths = np.zeros(self.years, dtype=bool)
            self.observed = 100 * (survival[1:] if self.target == "survival" else deaths)
        self.root_weights = np.sqrt(weights)

    def errors(self, model: HealthStock) -> Floats:
        """Weighted differences between a model and the data."""
        q = model.death_probabilities(self.years - 1)
        if self.target == "log_qx":
            fitted = np.log(q + 1e-14)
        else:
            alive = 100 * np.cumprod(1 - q)
            fitted = alive if self.target == "survival" else -np.diff(alive, prepend=100)
        return np.asarray((fitted - self.observed) * self.root_weights)

    def model(self, x: Floats) -> HealthStock:
        """The model at a point of the search.

        Curves hardly change when investment, depreciation and luck grow in proportion, so the first
        two are measured in units of the third. Initial health is measured against the first year's
        spread, and depreciation by the log of the loss at the pivot age.
        """
        at, fixed = dict(zip(self.free, x.tolist(), strict=False)), self.fixed
        sd = fixed["shock_sd"] if "shock_sd" in fixed else math.exp(at["shock_sd"])
        values = at | fixed
        for name, coordinate in at.items():
            unit = self._unit(name, sd, values["aging"])
            logged = name in ("shock_sd", "depreciation")
            values[name] = unit * (math.exp(coordinate) if logged else coordinate)
        shocks = list(self.shocks)
        for i, coordinate in zip(self.unknown, x[len(self.free) :].tolist(), strict=True):
            name = shocks[i].parameter
            value = self._unit(name, sd, values["aging"]) * coordinate
            shocks[i] = replace(
                shocks[i], value=sd * math.exp(value) if name == "shock_sd" else value
            )
        return HealthStock(**values, shocks=shocks)

    def point(self, model: HealthStock) -> Floats:
        """The inverse of `model`. A shock that `model` lacks starts as no shock at all."""
        sd, x = model.shock_sd, []
        for name in self.free:
            value = getattr(model, name) / self._unit(name, sd, model.aging)
            x.append(math.log(value + 1e-300) if name in ("shock_sd", "depreciation") else value)
        known = {replace(shock, value=None): shock.value or 0.0 for shock in model.shocks}
        for i in self.unknown:
            name = self.shocks[i].parameter
            value = known.get(self.shocks[i], getattr(model, name, 0.0))
            value /= self._unit(name, sd, model.aging)
            x.append(math.log(value / sd) if name == "shock_sd" else value)
        return np.array(x)

    def _unit(self, name: str, sd: float, aging: float) -> float:
        if name == "depreciation":
            return float(sd / self.pivot**aging)
        units = {"initial_health": math.hypot(1, sd), "investment": sd, "threshold": sd}
        return units.get(name, 0.01 if name == "accident_rate" else 1)

    def solve(self, start: HealthStock | None) -> HealthStockFit:
        """Check that the data can bear a fit, and fit."""
        ages = np.arange(float(self.years))
        remedy = 'log q does not exist there, so give it weight 0 or use target="survival"'
        refuse(self.no_deaths, ages, "nobody dies", remedy)
        count = len(self.free) + len(self.unknown)
        if count == 0:
            raise ValueError("every parameter is fixed, so there is nothing to fit")
        informative = np.count_nonzero(self.root_weights * np.diff(self.survival))
        if informative <= count:
            raise ValueError(
                f"{informative} ages with deaths and weight are too few for {count} parameters"
            )
        result = self.search(list(self.starts()) if start is None else [start])
        if not result.converged:
            warnings.warn("the fit did not converge; try fixing a parameter", stacklevel=3)
        return result

    def starts(self) -> Iterator[HealthStock]:
        """A first guess for each of several shock s.d.s, from almost no luck to a great deal.

        Mean health is placed so that an untruncated normal would give the data's infant mortality,
        and their survival from late childhood to each old age. That is linear in I and delta.
        """
        alive, t = np.clip(self.survival, 1e-6, 1 - 1e-4), np.arange(self.years + 1.0)
        q = 1 - alive[1:] / alive[:-1]
        prime = slice(int(self.pivot / 4), int(self.pivot / 2) + 1)
        rate = self.fixed.get("accident_rate", 0.6 * float(np.median(q[prime])))
        onset = self.fixed.get("accident_onset", self.pivot / 4)
        spared = alive / max(1 - rate, 0.5) ** np.maximum(t - onset + 1, 0)
        adult = np.clip(spared / spared[min(prime.start, self.years)], 1e-6, 0.995)
        used = (t > prime.start) & (self.survival > 1e-4) | (t == 1)
        for guess in [self.fixed["shock_sd"]] if "shock_sd" in self.fixed else _START_SDS:
            first_year = ndtri(alive[1]) * math.hypot(1, guess)
            needed = (ndtri(adult) * np.sqrt(1 + t * guess**2) - first_year)[used]
            trust = (adult * (1 - adult))[used] ** 0.5
            candidates = []
            for aging in [self.fixed["aging"]] if "aging" in self.fixed else (0.8, 1.7, 3, 6):
                design = np.column_stack([t - 1, 1 - np.cumsum(t**aging)])[used]
                gain, wear = np.linalg.lstsq(design * trust[:, None], needed * trust, None)[0]
                wear = max(wear, 0.01 * guess / self.pivot**aging)
                model = HealthStock(first_year - gain, gain, guess, wear, aging, rate, onset)
                candidates.append(replace(model, **{"accident_onset_sd": 2.0, **self.fixed}))  # type: ignore[arg-type]
            yield min(candidates, key=lambda model: np.sum(self.errors(model) ** 2))

    def search(self, starts: Sequence[HealthStock]) -> HealthStockFit:
        """Descend roughly from every start, then finish the best."""
        names = [*self.free, *(f"shock_{i + 1}" for i in self.unknown)]
        bounds = [_BOUNDS[name] for name in self.free]
        bounds += [_SHOCK_BOUNDS[self.shocks[i].parameter] for i in self.unknown]
        low, high = np.array(bounds, dtype=float).T

        def residuals(x: Floats) -> Floats:
            return self.errors(self.model(x))

        def descend(x: Floats, tolerance: float, steps: int) -> Any:
            # The search runs on x + 100, which makes SciPy's relative difference step absolute.
            found = least_squares(
                lambda shifted: residuals(np.clip(shifted - 100, low, high)),
                np.clip(x, low + 1e-3, high - 1e-3) + 100,
                bounds=(low + 100, high + 100),
                diff_step=1e-7,
                ftol=tolerance,
                xtol=1e-9,
                max_nfev=steps,
            )
            found.x = np.clip(found.x - 100, low, high)
            return found

        points = [self.point(start) for start in starts]
        if len(points) > 1:
            points = [min((descend(x, 1e-2, 25) for x in points), key=lambda r: r.cost).x]
        best = descend(points[0], 1e-9, 300)
        best.x = np.where(best.x - low < 1e-7, low, best.x)
        at_limit = np.minimum(best.x - low, high - best.x) < 1e-3
        limits = tuple(name for name, hit in zip(names, at_limit, strict=True) if hit)
        return HealthStockFit(
            self.model(best.x), float(2 * best.cost), best.status > 0, limits, self
        )


def _checked_curve(survival: ArrayLike) -> Floats:
    ages = np.arange(float(as_vector(survival, "survival").size))
    if isinstance(survival, pd.Series) and survival.index.dtype.kind in "if":
        skips = np.diff(survival.index) != 1
        refuse(skips, ages[1:], "survival's index skips", "give one value for each single age")
    curve = by_age(survival, "survival", ages)
    if abs(curve[0] - 1) > 1e-9:
        raise ValueError(
            f"survival must be 1 at age 0, not {curve[0]:g}; give shares, such as lx / lx[0]"
        )
    refuse(np.diff(curve) > 0, ages[1:], "survival rises", "give the share still alive at each age")
    whole(curve.size - 1, "the last age of survival", at_least=1, at_most=OLDEST)
    return curve / float(curve[0])
