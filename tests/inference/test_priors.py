import numpy as np
import pandas as pd
import pytest
from scipy import stats

import seird
from seird.analysis.comparison import as_text, compare
from seird.cli.entry import status_of
from seird.config.priors import read_distribution
from seird.models.outcomes import DEATHS
from seird.plan import draws
from seird.plan.request import read_request
from seird.plan.universes import Universes
from tests.inference.outbreaks import prior, sir
from tests.support import SMALL, TOY, assert_same_data, notices_of, sweep

CHANCES = [0.01, 0.3, 0.5, 0.9]
SIGMA = np.sqrt(np.log(1.25))


def drawn(config, number=30):
    return Universes(read_request(config | {"num_draws": number})).draws


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ([2, 5], stats.uniform(2, 3)),
        ({"distribution": "loguniform", "low": 0.1, "high": 9}, stats.loguniform(0.1, 9)),
        ({"distribution": "normal", "mean": 1, "sd": 2, "low": 0}, stats.truncnorm(-0.5, 99, 1, 2)),
        ({"distribution": "lognormal", "mean": 4, "sd": 2}, stats.lognorm(SIGMA, 0, 4 / 1.25**0.5)),
        ({"distribution": "gamma", "mean": 6, "cv": 0.5}, stats.gamma(4, scale=1.5)),
        ({"distribution": "beta", "mean": "40%", "sd": 0.2}, stats.beta(2, 3)),
        ({"distribution": "exponential", "mean": 2, "high": 3}, stats.truncexpon(1.5, scale=2)),
    ],
)
def test_the_families_are_scipys(arguments, expected):
    found = read_distribution(arguments).quantile(CHANCES)
    np.testing.assert_allclose(found, expected.ppf(CHANCES), rtol=1e-7)


def test_a_prior_is_cut_to_what_its_key_allows():
    wide = {"distribution": "normal", "mean": 0.9, "sd": 1}
    config = SMALL["ExtSEIRS"] | {"p": prior(**wide), "beta": prior(**wide), "a": prior(0.8, 3)}
    found = {each.name: each.distribution for each in drawn(config).priors}
    assert [(found[name].low, found[name].high) for name in ("p", "beta", "a")] == [
        *((0, 1), (0, np.inf), (0.8, 1))
    ]
    np.testing.assert_allclose(
        found["p"].quantile(CHANCES), stats.truncnorm(-0.9, 0.1, 0.9).ppf(CHANCES), rtol=1e-7
    )


def test_whole_numbers_stay_whole_and_are_equally_likely():
    draws = drawn({"model": TOY, "rate": prior(1, 4), "pause": prior(0, 2)})
    rate, pause = (each.distribution for each in draws.priors)
    assert not pause.whole
    values = rate.quantile((np.arange(400) + 0.5) / 400)
    assert np.unique(values, return_counts=True)[1].tolist() == [100] * 4


def test_dates_shares_factors_and_points_of_curves():
    config = sir(10_000, prior("1%", "2%"), 1, 0.3, start_date="2020-03-01", R0=prior(1.5, 3))
    config["varying"] = {"transmissibility": {"points": {0: 1, 9: prior(0.5, 1)}}}
    config["interventions"] = [
        {"at": prior("2020-03-05", "2020-03-07"), "scale": {"transmissibility": prior(0, 1)}}
    ]
    run = seird.run(config | {"num_steps": 12, "num_draws": 25}, workers=1)
    table = run.summary()
    assert run.priors == ["I", "R0", "points.9", "at", "transmissibility"]
    assert set(table["at"]) == {4, 5, 6}
    first_cases = run["population"].sel(time=0, kind="I", age="all")
    np.testing.assert_allclose(first_cases, 10_000 * table["I"], atol=0.5)
    np.testing.assert_array_equal(run["interventions"].argmax("step").squeeze(), table["at"])
    assert [each.describe()["R0"] for each in run.universes[:3]] == table["R0"][:3].tolist()


def test_values_that_do_not_go_together_are_drawn_again():
    config = SMALL["SEIRD"] | {"p_recovered": prior(0, 0.9), "p_deceased": prior(0, 0.9)}
    with pytest.warns(seird.Notice, match="draws from the priors could not run.*p_recovered"):
        assert drawn(config).values.sum(axis=1).max() <= 1


def test_of_many_draws_the_extremes_are_checked_and_give_the_same_draws(monkeypatch):
    config = SMALL["SEIRD"] | {"p_recovered": prior(0, 0.6), "p_deceased": prior(0, 0.6)}
    with pytest.warns(seird.Notice, match="could not run"):
        all_checked = drawn(config, 100).values
        monkeypatch.setattr(draws, "_CHECKED_FIRST", 1)
        np.testing.assert_array_equal(drawn(config, 100).values, all_checked)


def test_scenarios_share_values_and_seeds_and_more_draws_do_not_narrow_an_interval():
    config = {"model": TOY, "num_steps": 2, "rate": prior(0, 40)}
    config["scenarios"] = {
        "as is": {},
        "fixed": {"interventions": [{"at": 1, "set": {"rate": 10}}]},
    }
    run = seird.run(config, workers=1)
    assert run.dims == {"scenario": ["as is", "fixed"], "draw": list(range(200))}
    noise = run["noise"].sel(time=1, x=0)
    np.testing.assert_array_equal(*noise)
    assert len(np.unique(noise[0])) == 200
    rates = run.summary()["rate"][:200]
    base, other = run.compare().query("outcome == 'total_infections'").itertuples()
    assert [base.low, base.high] == np.quantile(2 * rates, [0.025, 0.975]).tolist()
    assert [other.difference_low, other.difference_high] == pytest.approx(
        np.quantile(10 - rates, [0.025, 0.975])
    )
    assert other.difference < -8
    fewer, more = (rates > 10).sum(), (rates < 10).sum()
    assert other.verdict == f"lower in {fewer} of 200 draws, higher in {more}"


def test_the_stored_config_gives_the_same_draws_beside_a_sweep(write, tmp_path):
    config = write(f"""
        model: {TOY}
        num_steps: 3
        num_draws: 4
        width: !sweep {{values: [1, 2]}}
        rate: &both !prior {{distribution: gamma, mean: 5, cv: 0.5, name: pace}}
        cure: *both
    """)
    run = seird.run(config, tmp_path / "one", workers=1)
    assert list(run.dims) == ["width", "draw"] and run.priors == ["pace"]
    assert all(each.config["rate"] == each.config["cure"] for each in run.universes)
    seird.run(tmp_path / "one/config.yml", tmp_path / "two", workers=1)
    assert_same_data(tmp_path / "one", tmp_path / "two")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("beta: !prior [2, 1]", "line 3: !prior: `low` must be less than `high`"),
        ("beta: !prior 3", r"line 3: !prior: needs \[low, high\]"),
        ("beta: !prior {distribution: gama, mean: 1}", "Did you mean `gamma`"),
        ("beta: !prior {distribution: gamma, mean: 1}", "needs one of `sd` and `cv`"),
        ("beta: !prior {distribution: normal, mean: 1, cv: 1}", "takes no `cv`"),
        ("beta: !prior {distribution: loguniform, low: 0, high: 1}", "more than 0"),
        ("beta: !prior {low: 0, high: 1, name: draw}", "`draw` is taken"),
        ("p: !prior [2, 3]", "line 3: p: is a probability"),
        ("betta: !prior [2, 3]", "line 3: betta: unknown key"),
        ("num_steps: !prior [2, 30]", "line 3: `num_steps` cannot be uncertain"),
        ("seed: !prior [2, 30]", "line 3: each draw has a seed of its own"),
        ("beta: !sweep {values: [!prior [0, 1]]}", "cannot hold another sweep, or a prior"),
    ],
)
def test_mistakes(write, line, message):
    with pytest.raises(seird.ConfigError, match=message):
        seird.run(write(f"model: ExtSEIRS\nG: {{n: 50}}\n{line}"))


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"R0": 2}, "the prior `beta` has no effect, as `R0` makes up"),
        ({"num_seeds": 3}, "`num_seeds` has no effect"),
        ({"scenarios": {"a": {"parameters": {"beta": 1}}}}, "every scenario sets its own"),
        ({"parameters": {"beta": sweep(1, 2), "gamma": 1}}, "`num_draws` has no effect"),
    ],
)
def test_notices(more, message):
    with pytest.warns(seird.Notice, match=message):
        seird.run(sir(99, 5, prior(1, 2), 0.5, num_steps=2, num_draws=2) | more, workers=1)


def test_a_share_whose_mean_is_above_1_is_noticed():
    share = prior(distribution="lognormal", mean=1.2, cv=0.3)
    (text,) = notices_of(SMALL["SEIRD"] | {"p_exposed": share, "num_draws": 20})
    assert "has a mean of 1.2, and is cut off at 1" in text


def test_build_takes_the_medians():
    with pytest.warns(seird.Notice, match="each prior is at its median"):
        simulation = seird.build({"model": TOY, "rate": prior(2, 8)})
    simulation.step()
    assert simulation.observe()["counts"][0] == 5


@pytest.mark.parametrize(("number", "notices"), [(19, 1), (20, 0)])
def test_too_few_draws_for_a_range_are_noticed(number, notices):
    found = notices_of(sir(99, 5, prior(1, 2), 0.5, num_steps=2, num_draws=number))
    assert ["too few for a 95% range" in each for each in found] == [True] * notices


def test_a_model_keeps_its_own_data_and_num_draws():
    class Own(seird.Model):
        kinds = ("some",)

        class Parameters(seird.Parameters):
            data: int = 1
            num_draws: int = 2

        def step(self):
            pass

        def population(self):
            return np.array([self.params.data * self.params.num_draws])

    config = {"model": Own, "num_steps": 1, "data": 3, "num_draws": 5}
    run = seird.run(config)
    assert not run.dims and run["indicators"].sel(indicator="people", time=1) == 15
    with pytest.raises(seird.ConfigError, match="has its own parameter `data`"):
        seird.fit(config)


def test_check_gives_r0_at_the_medians(write, capsys):
    config = write("model: Compartments\nnum_draws: 2\nparameters: {beta: !prior [0.2, 1]}")
    assert status_of(["check", str(config)]) == 0
    assert " 3 (at the priors' medians)" in capsys.readouterr().out


def test_a_difference_in_a_few_draws_alone():
    table = pd.DataFrame({"scenario": ["a"] * 100 + ["b"] * 100, "draw": [*range(100)] * 2})
    dims = {"scenario": ["a", "b"], "draw": [*range(100)]}
    outcomes = {"deaths": DEATHS}
    found = compare(table.assign(deaths=[5] * 199 + [105]), outcomes, dims, "draw", basis="draws")
    row = as_text(found, outcomes, "draws").iloc[1]
    assert row["verdict"] == "the same in 95% of the draws"
    assert row["difference (95% of draws)"] == "+1 (0 to 0)"
