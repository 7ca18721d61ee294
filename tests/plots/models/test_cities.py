"""What the plots of the city model show."""

import numpy as np
import pytest
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.colors import to_rgb

import seird
from tests.plots.looking import color_of, curves, frames, near, rgb

# Without transmission or return journeys, so that the three cities stay of one kind each.
STILL = {
    "model": "CitySIR",
    "num_steps": 3,
    "names": ["$a$", "_b", "c"],
    "Ns": [400, 100, 900],
    "Is": [400, 0, 0],
    "beta_und": 0,
    "infection_period": 3,
    "death_rate": 0,
    "migration_rates": [[1, 0, 0], [0, 9, 1], [0, 1, 29]],
}


@pytest.fixture(scope="module")
def simulate(tmp_path_factory):
    def simulate(config):
        return seird.run(config, out=tmp_path_factory.mktemp("cities") / "run", workers=1)

    return simulate


@pytest.fixture(scope="module")
def outbreak(simulate):
    config = {"C": 3, "Ns": 300, "Is": [0, 5, 0], "infection_period": 8, "death_rate": 0.3}
    return simulate({"model": "CitySIR", "num_steps": 12, "max_travel_rate": 0.001} | config)


@pytest.fixture(scope="module")
def mapped(simulate):
    return simulate(STILL | {"x": [10, 30, 50], "y": [5, 15, 5]})


def only(ax, kind):
    (found,) = (each for each in ax.collections if isinstance(each, kind))
    return found


def test_people_on_a_log_scale(draw, outbreak):
    (ax,) = draw(outbreak.path, "population").panels
    assert ax.get_yscale() == "log"
    assert list(curves(ax)) == ["infected", "recovered", "dead"]
    for kind, (_, people) in curves(ax).items():
        assert np.array_equal(people, outbreak["population"].sel(kind=kind).sum("city"))


def test_a_panel_for_each_city(draw, outbreak):
    panels = draw(outbreak.path, "cities/curves").panels
    expected = outbreak["population"].sel(kind="infected").T
    assert np.array_equal([curves(ax)["infected"][1] for ax in panels], expected)


def test_prevalence_starts_with_the_first_city_hit(draw, outbreak):
    (ax,) = draw(outbreak.path, "cities/prevalence").panels
    first = outbreak["population"].sel(city=1).drop_sel(kind="dead")
    assert ax.get_yticklabels()[0].get_text() == "1"
    assert np.allclose(ax.images[0].get_array()[0], first.sel(kind="infected") / first.sum("kind"))


def test_the_graph_shows_place_size_state_and_travel(draw, mapped):
    ax = draw(mapped.path, "graph_snapshot").panels[0]
    nodes = only(ax, PathCollection)  # The largest first: c, a, b.
    assert np.allclose(nodes.get_offsets(), [[1, -0.25], [-1, -0.25], [0, 0.25]])
    assert nodes.get_sizes()[1] / nodes.get_sizes()[2] == pytest.approx(4)
    assert np.allclose(nodes.get_facecolors()[1, :3], to_rgb(color_of("infected", "CitySIR")))
    assert nodes.get_facecolors()[0, :3].min() > 0.85
    (route,) = only(ax, LineCollection).get_segments()
    assert np.allclose(route, [[0, 0.25], [1, -0.25]])
    assert sorted(text.get_text() for text in ax.texts) == [r"\$a\$", "_b", "c"]


def test_the_width_of_a_route_follows_its_travellers(draw, simulate):
    run = simulate(STILL | {"migration_rates": [[39, 1, 0], [0, 9, 1], [0, 1, 29]]})
    ax = draw(run.path, "graph_snapshot").panels[0]
    thin, wide = sorted(only(ax, LineCollection).get_linewidths())
    assert wide / thin == pytest.approx((10 + 30) / 10)
    assert np.allclose(np.hypot(*only(ax, PathCollection).get_offsets().T), 1)


def test_the_animation_has_a_frame_for_each_day(draw, mapped):
    film = frames(draw(mapped.path, "graph").file)
    left = film[:, :, : film.shape[2] // 3]
    assert (
        near(left, rgb(color_of("infected", "CitySIR")), 12).sum(axis=(1, 2)) > 1000
    ).tolist() == [1, 1, 0, 0]
    assert (
        near(left, rgb(color_of("recovered", "CitySIR")), 12).sum(axis=(1, 2)) > 1000
    ).tolist() == [0, 0, 1, 1]


def test_many_cities_stay_legible(draw, simulate):
    run = simulate({"model": "CitySIR", "C": 300, "num_steps": 1})
    ax = draw(run.path, "graph_snapshot").panels[0]
    assert len(only(ax, LineCollection).get_segments()) == 150
    assert ax.get_title("right") == "The busiest 150 of 44,850 routes"
    ax.figure.draw_without_rendering()
    boxes = [text.get_window_extent() for text in ax.texts]
    assert len(boxes) > 10 and all(box.count_overlaps(boxes) == 1 for box in boxes)


@pytest.mark.parametrize("name", ["population", "cities/prevalence", "graph_snapshot"])
def test_one_city_without_an_epidemic(draw, simulate, name):
    run = simulate({"model": "CitySIR", "Ns": [1], "Is": 0, "num_steps": 2})
    assert draw(run.path, name).file.stat().st_size


@pytest.mark.parametrize("setting", [{"time_idx": 9}, {"max_routes": "all"}, {"max_labels": -1}])
def test_a_bad_setting_is_named(draw, mapped, setting):
    drawing = draw(mapped.path, "g", {"g": {"based_on": "city_graph", **setting}})
    assert f"`{next(iter(setting))}` needs a whole number" in drawing.failed


def test_longitude_and_latitude_give_a_map_also_across_the_date_line(draw, simulate, tmp_path):
    table = tmp_path / "places.csv"
    table.write_text("City,pop,lat,lon\nw,300,55,170\ne,200,55,-170\nn,100,65,180\n", "utf-8")
    run = simulate({"model": "CitySIR", "num_steps": 1, "cities": str(table)})
    ax = draw(run.path, "graph_snapshot").panels[0]
    # At 60°, twenty degrees of longitude are as far as ten of latitude.
    assert np.allclose(only(ax, PathCollection).get_offsets(), [[-1, -1], [1, -1], [0, 1]])
    ticks = {label.get_text(): label.get_position()[0] for label in ax.get_xticklabels()}
    assert (ticks["170°E"], ticks["180°"], ticks["170°W"]) == pytest.approx((-1, 0, 1))
