"""What the plots show of variants, traits and regions."""

import itertools

import matplotlib
import numpy as np
import pytest
from matplotlib.patches import FancyArrowPatch

import seird
from seird_plots.figures import strata
from tests.plots.looking import curves, frames, shaded, swept

pytestmark = [
    pytest.mark.filterwarnings("ignore::seird.Notice"),
    pytest.mark.xdist_group("variants and regions"),
]

NAMES = ["<b>North", "$x$", "_south"]
ESCAPED = ["<b>North", r"\$x\$", "_south"]
PLACES = "name,population,lon,lat\n<b>North,4000,10,52\n$x$,16000,14,50\n_south,1000,11,47\n"
DISEASE = {
    "model": "Compartments",
    "num_steps": 40,
    "ages": {0: 0.75, 65: 0.25},
    "compartments": ["S", "I", "R", "D"],
    "dead": "D",
    "recovered": "R",
    "variants": {"_old": {}, "$new$": {"transmissibility": 2, "escape": 0.5}},
    "traits": {"vaccine": ["none", "$1$", "waned"], "risk": ["low", "high"]},
    "initial": {"I": {"by_region": {"$x$": 100}}, "high": "30%"},
    "parameters": {"beta": {"by_vaccine": {"none": 0.5, "default": 0.2}}},
    "transitions": [
        {"from": "S", "to": "I", "rate": "beta", "by": "I"},
        {"from": "I", "to": "R", "rate": 0.2},
        {"from": "I", "to": "D", "rate": {"by_risk": {"low": 0, "high": 0.2}}},
        {"from": "$1$", "to": "waned", "rate": 0.05},
    ],
    "commuting": {"gravity": "10%"},
    "interventions": {
        "arrival": {"at": 15, "expose": {"people": 30, "variant": "$new$"}},
        "doses": {"at": 2, "for": 8, "vaccinate": {"per_step": "2%", "from": "none", "to": "$1$"}},
    },
}
BRAKE = {
    "in": "each",
    "when": {"indicator": "prevalence", "above": "3%"},
    "until": {"indicator": "prevalence", "below": "2%"},
    "scale": {"transmissibility": 0.4},
}


@pytest.fixture(scope="module")
def simulate(tmp_path_factory):
    def simulate(config, places=PLACES):
        folder = tmp_path_factory.mktemp("regions")
        (folder / "places.csv").write_text(places, "utf-8")
        config = {"regions": str(folder / "places.csv")} | config
        return seird.run(config, out=folder / "run", workers=1)

    return simulate


@pytest.fixture(scope="module")
def single(simulate):
    return simulate(DISEASE)


@pytest.fixture(scope="module")
def compared(simulate):
    scenarios = {"free": {}, "braked": {"interventions": {"brake": BRAKE}}}
    return simulate(DISEASE | {"interventions": {}, "num_seeds": 2, "scenarios": scenarios})


def prevalence(run):
    return run["regional_indicators"].sel(indicator="prevalence")


def heights(ax):
    return [line.get_ydata() for line in ax.lines]


def test_the_diagram_is_the_declaration_with_the_changing_trait_below(single, draw):
    drawing = draw(single.path, "diagram")
    (ax,) = drawing.panels
    at = {text.get_text(): text.get_position() for text in ax.texts}
    assert list(at)[:7] == ["S", "I", "R", "D", "none", r"\$1\$", "waned"]
    assert max(at[name][1] for name in ("none", "waned")) < min(at[name][1] for name in "SIRD")
    assert {"(by risk)", "vaccinate", "0.05"} <= at.keys() and "high" not in at
    assert sum(isinstance(patch, FancyArrowPatch) for patch in ax.patches) == 5
    title = ax.get_title().replace("\xa0", " ")
    assert "0.5 if none | 0.2 otherwise" in title and "2, escape 50%" in title
    drawing.figure.draw_without_rendering()
    boxes = [text.get_window_extent() for text in ax.texts]
    assert not [pair for pair in itertools.combinations(boxes, 2) if pair[0].overlaps(pair[1])]


def test_compartments_and_ages_sum_over_all_else_also_in_small_blocks(single, draw, monkeypatch):
    monkeypatch.setattr(strata, "BLOCK_VALUES", 5000)
    people, others = single["population"], ["region", "variant", "vaccine", "risk"]
    drawn = [heights(ax)[0] for ax in draw(single.path, "compartments").panels]
    np.testing.assert_array_equal(drawn, people.sum([*others, "age"]).T)
    (ax,) = draw(single.path, "infections_by_age").panels
    expected = 100 * single["infections_by_age"] / people[0].sum([*others, "kind"])
    np.testing.assert_allclose(heights(ax), expected.T)


def test_what_is_too_large_to_read_is_thinned_out_and_says_so(compared, draw, monkeypatch):
    monkeypatch.setattr(strata, "MOST_VALUES", 1000)
    monkeypatch.setattr(strata, "FEWEST_FRAMES", 5)
    drawing = draw(compared.path, "compartments")
    assert drawing.figure.get_suptitle() == "Shown: 5 of 41 times, 1 of 2 seeds"
    people = compared["population"].sel(time=[0, 10, 20, 30, 40], kind="S")[0, 0]
    np.testing.assert_array_equal(heights(drawing.panels[0])[0], people.sum(people.dims[1:]))


def test_a_variants_share_is_that_of_the_last_week_and_none_before_it_arrives(single, draw):
    above, below = draw(single.path, "variants").panels
    totals = single["infections_by_variant"].values[:, 1:]
    week = totals[7:] - totals[:-7]
    times, shares = curves(above)[r"\$new\$"]
    np.testing.assert_allclose(shares[times >= 7], week[:, 1] / week.sum(axis=1))
    assert times[shares > 0][0] == 16
    np.testing.assert_array_equal(heights(below), np.diff(totals, axis=0).T)
    assert [text.get_text() for text in above.get_legend().get_texts()] == ["_old", r"\$new\$"]


def test_a_few_infections_give_no_share(simulate, draw):
    run = simulate(DISEASE | {"transmissibility": 0, "write_every": 2})
    drawing = draw(run.path, "variants")
    times, shares = curves(drawing.panels[0])[r"\$new\$"]
    assert times[shares == 1].tolist() == [16, 18, 20, 22] and np.nansum(shares) == 4
    assert "No shares below 5 infections" in drawing.figure.get_suptitle()
    assert heights(drawing.panels[1])[1].max() == 30 / 2


def test_coverage_is_of_the_living(single, draw):
    living = single["population"].drop_sel(kind="D")
    for ax, trait in zip(draw(single.path, "traits").panels, DISEASE["traits"], strict=True):
        counts = living.sum([dim for dim in living.dims if dim not in ("time", trait)])
        np.testing.assert_allclose(heights(ax), (counts / counts.sum(trait)).T)
    assert heights(ax)[1][-1] < 0.29


def test_each_region_has_its_own_curves_and_its_own_brake(compared, draw):
    panels = draw(compared.path, "regions/curves").panels
    assert [ax.get_title() for ax in panels] == ESCAPED
    for ax, name in zip(panels, NAMES, strict=True):
        np.testing.assert_allclose(heights(ax), prevalence(compared).sel(region=name).mean("seed"))
        braked = compared["regional_interventions"].sel(scenario="braked", region=name)
        steps = {step for start, end, _ in shaded(ax) for step in range(int(start), int(end))}
        assert steps == {*np.flatnonzero(braked.any(["seed", "intervention"]))}
    assert len({shaded(ax)[0][0] for ax in panels if shaded(ax)}) > 1


def test_the_shade_of_the_whole_grows_with_the_regions_in_which_it_is_in_force(simulate, draw):
    closure = {"at": 30, "for": 5, "in": "_south", "scale": {"commuting": 0}}
    run = simulate(DISEASE | {"interventions": {"brake": BRAKE, "closure": closure}})
    drawing = draw(run.path, "densities")
    assert drawing.legend[-2:] == ["brake (darker: in more regions)", "closure in some regions"]
    *spans, closed = shaded(drawing.panels[0])
    counts = run["regional_interventions"].sel(intervention="brake").sum("region").values
    opacities = dict(sorted((counts[int(start)], opacity) for start, _, opacity in spans))
    assert len(opacities) > 1 and (np.diff([*opacities.values()]) > 0).all()
    assert closed == pytest.approx((30, 35, 0.18))


def test_heat_maps_share_their_order_and_their_scale(compared, draw):
    panels = draw(compared.path, "regions/prevalence").panels
    order = [NAMES[ESCAPED.index(label.get_text())] for label in panels[0].get_yticklabels()]
    means = prevalence(compared).mean("seed").sel(region=order)
    assert order[0] == "$x$" and [ax.get_title() for ax in panels] == ["free", "braked"]
    for ax, mean in zip(panels, means, strict=True):
        np.testing.assert_allclose(ax.images[0].get_array(), mean.T)
        assert ax.images[0].get_clim() == pytest.approx((0, means.values.max()))


def test_a_map_shows_place_size_and_prevalence_for_each_scenario_and_time(compared, draw):
    drawing = draw(compared.path, "m", {"m": {"based_on": "region_map", "times": [5, 20]}})
    largest_first = {"region": ["$x$", "<b>North", "_south"], "time": [5, 20]}
    means = compared["regional_indicators"].mean("seed").sel(largest_first)
    top = float(means.sel(indicator="prevalence").max())
    cells = [cell for scenario in means for cell in scenario]
    for ax, cell in zip(drawing.panels[:4], cells, strict=True):
        (circles,) = ax.collections
        shares, people, cases = cell.sel(indicator=["prevalence", "people", "contagious"]).values.T
        np.testing.assert_allclose(
            circles.get_facecolors(), matplotlib.colormaps["Reds"](shares / top)
        )
        np.testing.assert_allclose(circles.get_sizes() / circles.get_sizes()[0], people / people[0])
        assert ax.get_title("left") == f"Time {cell.time.item()}: {cases.sum():,.0f} contagious"
        x, y = circles.get_offsets().T
        assert (x.argmax(), y.argmax(), y.argmin()) == (0, 1, 2)
    assert {text.get_text() for text in drawing.panels[2].texts} == {"braked", *ESCAPED}


def test_the_film_has_no_more_frames_than_it_may(single, draw):
    film = frames(draw(single.path, "f", {"f": {"based_on": "regions/film", "max_frames": 3}}).file)
    dark_red = ((film[..., 0] > 80) & (film[..., 1] < 30)).sum(axis=(1, 2))
    assert len(film) == 3 and dark_red[1] > dark_red[0]


@pytest.mark.parametrize(
    ("base", "setting"),
    [("region_map", {"times": ["May"]}), ("region_curves", {"regions": ["Atlantis"]})],
)
def test_a_bad_setting_is_named(single, draw, base, setting):
    assert (
        f"`{next(iter(setting))}`"
        in draw(single.path, "p", {"p": {"based_on": base} | setting}).failed
    )


def test_of_many_regions_the_largest_get_a_panel_and_without_positions_no_map(
    simulate, draw, monkeypatch
):
    monkeypatch.setattr("seird_plots.models.compartments.regions.NUM_LARGEST", 2)
    regions = {f"r{n}": 1000 - abs(n - 30.2) * 10 // 1 for n in range(70)}
    run = simulate({"model": "Compartments", "num_steps": 3, "regions": regions})
    drawing = draw(run.path, "regions/curves")
    assert [ax.get_title() for ax in drawing.panels] == ["r30", "r31"]
    assert drawing.figure.get_suptitle() == "The largest 2 of 70 regions"
    for name in "regions/map", "variants", "traits":
        assert draw(run.path, name).skipped


def test_a_sweep_may_be_named_like_a_dimension(simulate, draw):
    arrival = {"at": 5, "in": "$x$", "expose": {"people": 50, "variant": swept("_old", "$new$")}}
    config = DISEASE | {"num_steps": 9, "interventions": {"arrival": arrival}}
    config["transmissibility"] = {"!sweep": {"values": [1], "name": "region"}}
    config["parameters"] = {"beta": {"!sweep": {"values": [0.5], "name": "vaccine"}}}
    run = simulate(config)
    old, new, *_ = draw(run.path, "variants").panels
    assert not heights(old)[1].any() and heights(new)[1].any()
    assert [bool(shaded(ax)) for ax in draw(run.path, "regions/curves").panels] == [0, 1, 0]
    assert heights(draw(run.path, "traits").panels[0])[0].tolist() == [1] * 10


def test_a_scenario_may_bring_in_what_the_first_lacks(simulate, draw):
    config = {"model": "Compartments", "num_steps": 3, "num_seeds": 1, "regions": None}
    later = {"variants": {"a": {}}, "traits": {"risk": ["low", "high"]}, "country": "Rwanda"}
    run = simulate(config | {"scenarios": {"plain": {}, "all": later | {"regions": "provinces"}}})
    for name in "variants", "traits":
        assert draw(run.path, name).panels[0].get_title("left").startswith("all\n")
    assert len(draw(run.path, "regions/map").panels[0].collections[0].get_offsets()) == 5
