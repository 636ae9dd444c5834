from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize_scalar

import mortlab as ml
from adoption_reference import equilibrium, france

MODEL = ml.Adoption()


@pytest.mark.parametrize("m", [MODEL, ml.Adoption(0.3, 1, 0.5, 0.8, 0.6, 0.2, 0.9)])
@pytest.mark.parametrize("wage", [1.6, 3, 8, 50, 400, 5000])
@pytest.mark.parametrize("gain", [0.05, 3])
def test_the_closed_form_against_an_optimiser(m, wage, gain):
    def shortfall(goods, time):
        """The log of how far the objective is below its ceiling, which keeps its precision."""
        effort = m.goods_weight * goods**m.substitution + m.time_weight * time**m.substitution
        stake = np.log(m.discount * 0.4 * m.max_contacts * gain)
        unmet = stake - m.efficiency * effort ** (1 / m.substitution)
        return np.logaddexp(unmet, -m.curvature * (wage * (1 - time) - goods))

    def best_mix(spent):
        def loss(share):
            return shortfall((1 - share) * spent, share * spent / wage)

        return minimize_scalar(loss, bounds=(0, 1), options={"xatol": 1e-10}).fun

    found = minimize_scalar(best_mix, bounds=(0, wage), options={"xatol": 1e-10})
    best = m.choice(wage, 0.4, gain)
    assert shortfall(best.goods, best.time) == pytest.approx(found.fun, abs=1e-8)
    assert best.consumption == pytest.approx(wage - found.x, rel=1e-4)


def test_the_poor_and_the_isolated_stay_at_the_corner():
    for wage, share, gain in [(2, 0.5, 2), (50, 0, 2), (50, 0.5, -1)]:
        assert list(MODEL.choice(wage, share, gain)) == [0, 0, wage, 0]


@pytest.mark.parametrize(
    ("model", "economy"),
    [
        (MODEL, france()),
        (MODEL, france(wage=2, modern_share=0.03)),
        (MODEL, france().poor_country(modern_share=0.1155)),
        (ml.Adoption(0.5, 0.6, 0.1, 1, 0.4, 0.02, 0.8, 0.95, 20), france(wage=5)),
    ],
)
def test_the_kernels_against_plain_numpy(model, economy):
    path = model.solve(economy).path
    assert_allclose([path.death_rate, path.modern_share], equilibrium(model, economy), rtol=1e-7)


def test_people_are_conserved():
    economy = france()
    result = MODEL.solve(economy)
    old, new, path = result.obsolete.to_numpy(), result.modern.to_numpy(), result.path
    # The death rate is that of the types at the start of the year; adopters die as moderns.
    saved = (old * result.adoption) @ (economy.obsolete_qx - economy.modern_qx)
    expected = path.population * (1 + path.growth) + saved
    assert_allclose(path.population[1:], expected[:-1], rtol=1e-12)
    assert_allclose((old + new).sum(axis=1), path.population)
    assert min(old.min(), new.min()) >= 0
    assert_allclose(
        result.survival.loc[1816],
        1 - np.array([0.9993, 0.0007]) @ [economy.obsolete_qx, economy.modern_qx],
    )


@pytest.mark.parametrize(
    "options", [{"extra_years": 400}, {"guess": 1}, {"guess": np.linspace(1, 0, 90)}]
)
def test_neither_horizon_nor_guess_matters(options):
    for economy in (france(), france(wage=3).poor_country(modern_share=0.05)):
        assert_allclose(MODEL.solve(economy, **options).path, MODEL.solve(economy).path, rtol=1e-7)


def test_each_channel_lowers_mortality():
    rates = MODEL.channels(france(modern_share=0.01)).loc[1900]
    assert rates["both"] < min(rates["no growth"], rates["no externality"])
    assert max(rates["no growth"], rates["no externality"]) < rates["neither"]


@pytest.mark.parametrize(
    ("model", "economy", "options", "message"),
    [
        (MODEL, france(wage=1), {}, "utility is -0.131, not above 0 in year 1816 at age 15"),
        (ml.Adoption(life_value=1e6), france(2, 0.5), {}, r"time spent is .*, above 1"),
        (ml.Adoption(1, 1e6, 1, 0.001), france(2, 0.5), {}, "consumption is -"),
        (ml.Adoption(max_contacts=40), france(), {}, "probability of adopting is 1"),
        (MODEL, france(), {"max_iterations": 3}, "did not converge in 3 iterations"),
    ],
)
def test_an_invalid_equilibrium_is_named(model, economy, options, message):
    with pytest.raises(ml.EquilibriumError, match=message):
        model.solve(economy, **options)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ml.Adoption(substitution=1), "substitution must be at most"),
        (lambda: replace(france(), birth_rates=[30, 29]), "birth_rates is 30 in year 1816"),
        (lambda: replace(france(), modern_qx=np.full(111, 0.1)), "below 1 at age 110"),
        (lambda: replace(france(), age_structure=[1, 2]), "2 values for 111 ages"),
        (lambda: france().share_for_death_rate(0.02513), "no modern share gives"),
        (lambda: ml.Adoption().fit(france(), [0.02] * 5), "5 death rates for 202 years"),
        (lambda: ml.Adoption().fit(france(), [0.02] * 202, free=["beta"]), "free parameter"),
    ],
)
def test_bad_input_is_refused(make, message):
    with pytest.raises(ValueError, match=message):
        make()


def test_calibration_recovers_its_parameters():
    truth = replace(MODEL, efficiency=0.02, substitution=0.2)
    fit = ml.Adoption().fit(france(), truth.solve(france(modern_share=0.002)).path.death_rate)
    assert fit.converged
    found = [fit.model.efficiency, fit.model.substitution, fit.economy.modern_share]
    assert_allclose(found, [0.02, 0.2, 0.002], rtol=1e-3)


def test_france_is_fitted_to_within_the_target(source):
    def total(name):
        return ml.read_hmd(source(f"hmd/FRATNP/{name}.txt")).query(
            "sex == 'total' and year <= 2017"
        )

    tables, exposure = total("bltper_1x1").set_index("year").qx, total("Exposures_1x1")
    people = exposure.groupby("year").exposure.sum()
    births = total("Births").set_index("year").births.loc[1816:] / people
    deaths = total("Deaths_1x1").groupby("year").deaths.sum() / people
    start = exposure.exposure[exposure.year == 1816]
    economy = ml.Economy(
        tables[1816],
        tables[2017],
        start,
        births,
        wage=50,
        growth=0.02,
        modern_share=0.01,
        first_year=1816,
    )
    fit = ml.Adoption().fit(economy, deaths)
    errors = fit.equilibrium.path.death_rate.to_numpy() - deaths
    assert len(errors) == 202
    assert fit.rmse == pytest.approx(np.sqrt(np.mean(errors**2)))
    assert fit.rmse <= 0.0022


def test_convergence_on_the_papers_own_figures():
    poor, rich = pd.Series({1960: 25.13, 2010: 9.58}), pd.Series({1960: 11.40, 2010: 8.50})
    result = ml.convergence(poor, rich, observed_ratios=(2.2046, 1.1268))
    assert_allclose(result, [1, 51.64], rtol=1e-3)
    assert ml.convergence(rich, poor, observed_ratios=(2, 1)).half_life == np.inf
