import os
import subprocess
import sys
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats
from scipy.special import ndtr

import mortlab as ml

FRANCE = ml.HealthStock(0.8634, 0.4075, 1.0241, 0.0006, 1.7849, 0.0086)
HEALTH_ONLY = replace(FRANCE, accident_rate=0)


def dense(model, years):
    """q by brute force: the whole density of health, and a full matrix for each year."""
    m, (x, w) = model, np.polynomial.legendre.leggauss(10)
    width = 3 * min(m.shock_sd, 1)
    edges = np.arange(0, 8 + 170 * m.shock_sd, width)
    h, w = (edges[:, None] + width * (x + 1) / 2).ravel(), np.tile(w, edges.size)
    first = stats.norm(m.initial_health + m.investment - m.depreciation, np.hypot(1, m.shock_sd))
    density, q = first.pdf(h), [first.cdf(0)]
    for t in range(2, years + 1):
        mass, moved = density * w / (density @ w), h + m.investment - m.depreciation * t**m.aging
        q.append(mass @ ndtr(-moved / m.shock_sd))
        density = np.exp(-(((h[:, None] - moved) / m.shock_sd) ** 2) / 2) @ mass
    return np.array(q)


def test_oracle():
    expected = [0.8125897, 0.7568394, 0.6551460, 0.4922169, 0.2045758, 0.0039540]
    assert_allclose(FRANCE.survival(90)[[1, 2, 10, 40, 70, 90]], expected, atol=1e-7)
    assert list(FRANCE.survival(0)) == [1]


@pytest.mark.parametrize("seed", range(8))
def test_against_a_dense_grid(seed):
    rng = np.random.default_rng(seed)
    sd, aging = rng.uniform(0.15, 2), rng.uniform(0.7, 2.5)
    gain = sd * rng.uniform(-0.1, 0.8)
    model = ml.HealthStock(rng.uniform(-1, 3), gain, sd, sd * 1.5 / 100**aging, aging)
    q = dense(model, 120)
    assert_allclose(model.death_probabilities(119), q, rtol=1e-6, atol=1e-15)
    assert_allclose(model.survival(120)[1:], np.cumprod(1 - q), atol=1e-8)


def test_the_last_survivors_keep_relative_accuracy():
    q = dense(HEALTH_ONLY, 140)
    assert np.prod(1 - q) < 1e-30
    assert_allclose(1 - HEALTH_ONLY.death_probabilities(139), 1 - q, rtol=1e-6)


def test_sparre_andersen_law():
    # A walk with no drift that starts on the floor survives t steps with C(2t, t) / 4^t.
    survival = ml.HealthStock(0, 0, 1e8, 0, 1).survival(200)
    assert_allclose(survival, stats.binom.pmf(np.arange(201), 2 * np.arange(201), 0.5), atol=1e-7)


@pytest.mark.parametrize("sd", [1e-7, 1e-12, 1e-200])
def test_without_luck_the_lowest_point_so_far_decides(sd):
    model, t = replace(HEALTH_ONLY, shock_sd=sd), np.arange(1, 111)
    lowest = np.minimum.accumulate(0.8634 + np.cumsum(0.4075 - 0.0006 * t**1.7849))
    assert_allclose(model.survival(110)[1:], ndtr(lowest), atol=1e-7)


@pytest.mark.parametrize(
    "change",
    [
        {"shock_sd": 1e-9},
        {"shock_sd": 1e6},
        {"investment": 1e8},
        {"investment": -1e8},
        {"initial_health": -1e6},
        {"depreciation": 1e9, "aging": 20},
        {"accident_rate": 1, "accident_onset_sd": 3},
    ],
)
def test_extremes_give_probabilities_in_little_memory(change):
    FRANCE.survival(2)
    tracemalloc.start()
    q = replace(FRANCE, **change).death_probabilities(150)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert np.all((q >= 0) & (q <= 1))
    assert 0 < peak < 2e6


VARIANTS = {
    "none": FRANCE,
    "war": FRANCE.with_shock("investment", -0.6, start=18, end=24),
    "poverty": FRANCE.with_shock("investment", 0.1, start=0),
    "wear": FRANCE.with_shock("depreciation", 0.002, start=40, end=50),
    "lasting wear": FRANCE.with_shock("depreciation", 0.0003, start=50),
    "turmoil": FRANCE.with_shock("shock_sd", 6, start=20, end=23),
    "calm": FRANCE.with_shock("shock_sd", 0.02, start=5),
    "violence": FRANCE.with_shock("accident_rate", 0.05, start=10, end=20),
    "peace": FRANCE.with_shock("accident_rate", 0, start=30),
    "heat": FRANCE.with_shock("threshold", 5, start=60, end=62),
    "medicine": FRANCE.with_shock("threshold", -3, start=2),
    "cull": FRANCE.with_shock("threshold", 3, start=0, end=1),
    "two": FRANCE.with_shock("shock_sd", 3, start=3, end=9).with_shock("threshold", 2, start=8),
    "fractional": replace(FRANCE, accident_rate=0.2, accident_onset=15.6),
    "normal": replace(FRANCE, accident_rate=0.1, accident_onset_sd=8),
}


@pytest.mark.parametrize("model", VARIANTS.values(), ids=VARIANTS)
def test_solver_and_simulation_agree(model):
    lives = 400_000
    age = model.simulate(lives, max_age=110, rng=1).age
    expected = -np.diff(model.survival(110), append=0) * lives
    counts, usable = np.bincount(age, minlength=111), expected > 10
    chi_square = np.sum((counts - expected)[usable] ** 2 / expected[usable])
    assert stats.chi2.sf(chi_square, usable.sum()) > 1e-3
    assert counts[~usable].sum() <= stats.poisson.ppf(0.9999, expected[~usable].sum())
    assert model.survival(110)[1:].sum() == pytest.approx(age.mean(), abs=4 * age.sem())


def test_health_distribution_against_simulated_paths():
    model = VARIANTS["heat"]
    paths = model.simulate_paths(100_000, max_age=80, rng=2)
    ages = model.simulate(100_000, max_age=80, rng=2).age.to_numpy()
    moments, ill = model.health_moments(80), model.morbidity(6, 80)
    for age in (0, 1, 20, 61, 80):
        health = paths[ages >= age, age]
        error = 4 / np.sqrt(health.size)
        assert moments["mean"][age] == pytest.approx(health.mean(), abs=error * health.std())
        assert moments.variance[age] == pytest.approx(health.var(), rel=2 * error)
        assert ill[age] == pytest.approx(np.mean(health < 6), abs=error / 2)


@pytest.mark.parametrize("age", [1, 2, 40, 115])
def test_the_density_has_the_stated_moments(age):
    h = np.linspace(0, 70, 7001)
    density = FRANCE.health_density(age, h)
    total, mean, square = (integrate.simpson(density * h**k, x=h) for k in range(3))
    assert total == pytest.approx(1, abs=1e-6)
    assert_allclose(FRANCE.health_moments(age).iloc[-1], [mean, square - mean**2], rtol=1e-5)
    assert FRANCE.health_density(age, -0.01) == 0


def test_life_expectancy():
    assert FRANCE.life_expectancy() == pytest.approx(FRANCE.survival(150)[1:].sum() + 0.5)
    accidents_only = ml.HealthStock(50, 1, 1, 0, 1, accident_rate=0.05, accident_onset=0)
    assert accidents_only.life_expectancy(30) == pytest.approx(1 / 0.05 - 0.5)
    with pytest.raises(ValueError, match="lives another 1000 years"):
        replace(accidents_only, accident_rate=0).life_expectancy()


def test_accidents_start_in_their_period():
    def extra(**onset):
        model = replace(FRANCE, **onset)
        return 1 - (1 - model.death_probabilities(17)) / (1 - HEALTH_ONLY.death_probabilities(17))

    assert_allclose(extra()[13:], np.array([0, 0, 1, 1, 1]) * 0.0086, atol=1e-15)
    assert_allclose(extra(accident_onset=15.6)[13:16], np.array([0, 0.4, 1]) * 0.0086, atol=1e-15)


def test_a_seed_gives_the_same_lives_on_any_number_of_threads():
    script = f"from mortlab import *; print({FRANCE!r}.simulate(20_000, rng=7).to_csv())"
    runs = [
        subprocess.check_output([sys.executable, "-c", script], env=os.environ | threads)
        for threads in ({"NUMBA_NUM_THREADS": "1"}, {"NUMBA_NUM_THREADS": "3"})
    ]
    assert runs[0] == runs[1]
    assert not FRANCE.simulate(100, rng=7).equals(FRANCE.simulate(100, rng=8))


def test_paths_end_as_the_lives_do():
    lives, paths = (
        FRANCE.simulate(500, max_age=60, rng=3),
        FRANCE.simulate_paths(500, max_age=60, rng=3),
    )
    last = np.isfinite(paths).sum(axis=1) - 1
    assert list(last) == list(lives.age + (lives.fate == "health"))
    assert list(paths[np.arange(500), last] < 0) == list(lives.fate == "health")
    assert set(lives.fate) == {"alive", "health", "accident"}


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: replace(FRANCE, shock_sd=0), "shock_sd must be above 0"),
        (lambda: replace(FRANCE, depreciation=-1), "depreciation must be at least 0"),
        (lambda: replace(FRANCE, aging=0), "aging must be above 0"),
        (lambda: replace(FRANCE, accident_rate=1.5), "accident_rate must be at most 1"),
        (lambda: replace(FRANCE, investment=np.nan), "investment must be a finite number"),
        (lambda: replace(FRANCE, initial_health="1"), "initial_health must be a finite number"),
        (lambda: replace(FRANCE, shocks=[ml.Shock("threshold", start=1)]), "needs a value"),
        (lambda: FRANCE.with_shock("aging", 1, start=1), "parameter must be one of"),
        (lambda: FRANCE.with_shock("threshold", 1, start=5, end=5), "end must be at least 6"),
        (lambda: FRANCE.with_shock("shock_sd", 1e-6, start=5), "factor of 200"),
        (lambda: VARIANTS["poverty"].with_shock("investment", 1, start=5), "overlap at age 5"),
        (lambda: FRANCE.survival(10.5), "max_age must be a whole number"),
        (lambda: FRANCE.simulate(0), "lives must be at least 1"),
    ],
)
def test_impossible_input_is_refused_by_name(make, message):
    with pytest.raises(ValueError, match=message):
        make()
