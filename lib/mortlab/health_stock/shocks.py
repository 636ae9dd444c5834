"""What the environment does at each age: shocks to parameters, and the onset of accidents."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from itertools import combinations

import numpy as np
from scipy.special import ndtr

from mortlab._checks import Floats, number, one_of, whole

_HUGE = 1e9
#: The possible values of each parameter, as arguments of `number`.
LIMITS: dict[str, dict[str, float]] = {
    "initial_health": {"at_least": -_HUGE, "at_most": _HUGE},
    "investment": {"at_least": -_HUGE, "at_most": _HUGE},
    "shock_sd": {"above": 0, "at_most": _HUGE},
    "depreciation": {"at_least": 0, "at_most": _HUGE},
    "aging": {"above": 0, "at_most": 20},
    "accident_rate": {"at_least": 0, "at_most": 1},
    "accident_onset": {"at_least": 0, "at_most": _HUGE},
    "accident_onset_sd": {"at_least": 0, "at_most": 1000},
    "threshold": {"at_least": -_HUGE, "at_most": _HUGE},
}
_SHOCKABLE = ("investment", "depreciation", "shock_sd", "accident_rate", "threshold")


@dataclass(frozen=True)
class Shock:
    """A parameter of `HealthStock` that takes another value between two birthdays.

    Parameters
    ----------
    parameter : {"investment", "depreciation", "shock_sd", "accident_rate", "threshold"}
        The threshold is otherwise 0. A shock to the accident rate holds for everyone, whether or
        not they have reached the onset of accidents.
    value : float, optional
        The value while the shock lasts. Leave it out for `HealthStock.fit` to estimate it.
    start, end : int
        The shock covers the years of age from `start` up to, but not including, `end`. Without
        `end` it is permanent.

    Examples
    --------
    Lean years at ages 18, 19 and 20:

    >>> Shock("investment", -0.1, start=18, end=21).periods
    slice(19, 22, None)
    """

    parameter: str
    value: float | None = None
    _: KW_ONLY
    start: int
    end: int | None = None

    def __post_init__(self) -> None:
        name = one_of(self.parameter, "a shock's parameter", _SHOCKABLE)
        if self.value is not None:
            object.__setattr__(self, "value", number(self.value, name, **LIMITS[name]))
        object.__setattr__(self, "start", whole(self.start, "a shock's start"))
        if self.end is not None:
            end = whole(self.end, "a shock's end", at_least=self.start + 1)
            object.__setattr__(self, "end", end)

    @property
    def periods(self) -> slice:
        """The model's periods under the shock. Period t runs from age t - 1 to age t."""
        return slice(self.start + 1, None if self.end is None else self.end + 1)


def refuse_overlaps(shocks: Sequence[Shock]) -> None:
    """A parameter can have only one value at a time."""
    if not all(isinstance(shock, Shock) for shock in shocks):
        raise ValueError("shocks must be a list of Shock objects")
    for one, other in combinations(sorted(shocks, key=lambda shock: shock.start), 2):
        if one.parameter == other.parameter and other.start < (one.end or math.inf):
            raise ValueError(f"two shocks to {one.parameter} overlap at age {other.start}")


def by_period(name: str, usual: float, shocks: Sequence[Shock], max_age: int) -> Floats:
    """A parameter's value in periods 0 to `max_age`."""
    values = np.full(max_age + 1, usual)
    for shock in shocks:
        if shock.parameter == name:
            values[shock.periods] = shock.value
    return values


def started(onset: float, onset_sd: float, max_age: int) -> Floats:
    """The share of a cohort whose accidents have begun by each of periods 1 to `max_age`.

    Someone whose onset is T is at risk for a fraction clip(t - T + 1, 0, 1) of period t, which is
    the same as starting at one of the two nearest whole periods, by lot. This is the mean of that
    fraction over T, which is fixed or normal.
    """
    gap = np.arange(1, max_age + 2) - onset
    if onset_sd < 1e-9:
        return np.clip(gap[1:], 0, 1)
    z = gap / onset_sd
    excess = gap * ndtr(z) + onset_sd * np.exp(-(z**2) / 2) / math.sqrt(2 * math.pi)
    return np.maximum.accumulate(np.clip(np.diff(excess), 0, 1))  # rounding only
