import itertools

import numpy as np
import pytest
import yaml

import seird
from seird.config.shipped import defaults_file
from seird.plan.fingerprint import fingerprint
from seird.plan.plan import Plan
from seird.plan.request import read_request, read_setting
from seird.runner import ensemble
from seird.runner.executors.local import Local
from tests.support import SMALL, TOY, assert_same_data, sweep

HOODS = """
    worker_manager: {num_workers: 2}
    parameter_space:
      num_steps: 6
      seed: !sweep {default: 1, range: [3]}
      SEIRD:
        cell_manager:
          grid:
            resolution: 12
            structure: !coupled-sweep
              {target_name: hood, default: square, values: [hexagonal, square, square]}
          neighborhood:
            mode: !sweep {name: hood, default: Moore, values: [hexagonal, Moore, vonNeumann]}
"""
ALIASED = """
    num_steps: 5
    cell_manager:
      grid: {resolution: 12}
      cell_params:
        p_immune: &share !sweep {default: 0, values: [0, 0.5, 0.9]}
    p_immune: *share
    immunity_control:
      enabled: true
      at_times: !sweep {default: [], values: [[1], [1, 4]]}
"""


def plan(source, *settings):
    return Plan(read_request(source, [*map(read_setting, settings)]), 1e9)


def test_coupled_sweeps_over_grids_of_different_shapes(write):
    with pytest.warns(seird.Notice, match="worker_manager") as notices:
        run = seird.run(write(HOODS), workers=1)
    assert len(notices) == 1
    assert [universe.id for universe in run.universes] == [5, 6, 7, 9, 10, 11, 13, 14, 15]
    assert run["densities"].sizes == {"hood": 3, "seed": 3, "time": 7, "kind": 8}
    structures = [universe.attrs["structure"] for universe in run.universes[::3]]
    assert structures == ["hexagonal", "square", "square"]


def test_aliases_of_a_sweep_are_one_dimension(write):
    run = seird.run(write(ALIASED), workers=1)
    assert run.dims == {"p_immune": [0, 0.5, 0.9], "at_times": ["[1]", "[1, 4]"]}
    for universe in run.universes:
        config = universe.config
        shares = {config["p_immune"], config["cell_manager"]["cell_params"]["p_immune"]}
        assert shares == {universe.coords["p_immune"]}
    assert seird.run(run.config, workers=1)["kind"].equals(run["kind"])
    saved = seird.run(write(yaml.safe_dump(run.config), "saved.yml"), workers=1)
    assert (saved.dims, saved.config) == (run.dims, run.config)


def test_names_numbers_and_values_are_those_of_paramspace(write):
    import paramspace

    model = """
        p_immune: !sweep {default: 0, logspace: [-3, -1, 3]}
        p_exposed: !sweep {default: 0, linspace: [0, 0.3, 4], mask: [false, true, false, false]}
        p_empty: !sweep {default: 0, values: [0.1, 0.2], order: -1}
        cell_manager: {cell_params: {p_immune: !sweep {default: 0, values: [0.5, 0.6]}}}
    """
    seed = "seed: !sweep {default: 1, range: [2, 8, 3]}"
    inner = f"\n    {seed}\n    SEIRD:{model}"
    theirs = paramspace.ParamSpace(paramspace.yaml.load(inner))
    for ours in plan(write(f"parameter_space:{inner}")), plan(write(f"{model}    {seed}")):
        assert list(ours.coordinates) == list(theirs.dims)
        points = zip(ours.space.points(), theirs.iterator(with_info="state_no_str"), strict=True)
        for point, (config, number) in points:
            settings, seed_value = ours.universes.at(point)
            assert (ours.space.name(point), seed_value) == (f"uni{number}", config["seed"])
            for key in ("p_immune", "p_exposed", "p_empty"):
                assert settings.config[key] == config["SEIRD"][key]


def test_perform_sweep_false_takes_the_defaults(write):
    single = plan(write(ALIASED), "perform_sweep=false")
    assert single.names() == ["uni0"]
    assert single.common["immunity_control"]["at_times"] == []


def test_num_seeds_counts_on_from_the_seed():
    run = seird.run({"model": TOY, "seed": 7, "num_steps": 2}, num_seeds=3, workers=1)
    assert run.dims == {"seed": [7, 8, 9]}
    alone = seird.run({"model": TOY, "seed": 8, "num_steps": 2})
    np.testing.assert_array_equal(run["noise"].sel(seed=8), alone["noise"])


def test_settings_override_the_file_in_either_form(write):
    for text in "p_empty: 0.5", "parameter_space: {SEIRD: {p_empty: 0.5}}":
        config = plan(write(text), "p_empty=1e-2", "space.extent=[2, 1]", "seed=3").common
        assert (config["p_empty"], config["space"]["extent"], config["seed"]) == (0.01, [2, 1], 3)


@pytest.mark.parametrize("model", SMALL)
def test_the_file_of_defaults_is_the_default_run(model):
    assert fingerprint(plan(defaults_file(model))) == fingerprint(plan({"model": model}))


@pytest.mark.filterwarnings("ignore::seird.Notice")
@pytest.mark.parametrize(
    "text",
    [
        HOODS,
        ALIASED,
        "num_steps: 2\ncell_manager: {grid: {structure: !sweep {values: [square, hexagonal]}}}",
        "model: CitySIR\nnum_steps: 2\nnum_seeds: 2\nβ_und: 0.5\n"
        "scenarios: {a: {}, b: {β_und: 0.1, C: 3}}",
        "model: ExtSEIRS\nnum_steps: 2\nnum_seeds: 2\nG: {n: 50}\nscenarios:\n  a: {}\n"
        "  b: {initI_sym: 3, G: {generator: erdos_renyi, n: 50, mean_degree: 4}}",
    ],
)
def test_the_stored_config_gives_the_same_data_again(write, tmp_path, text):
    seird.run(write(text), tmp_path / "first", workers=1)
    seird.run(tmp_path / "first" / "config.yml", tmp_path / "second", workers=1)
    assert_same_data(tmp_path / "first", tmp_path / "second")
    assert "write_every: 1" in (tmp_path / "first" / "config.yml").read_text("utf-8")


def test_input_files_travel_with_the_run(write, tmp_path):
    originals = [write("5", "a/ill é.txt"), write("9", "b/ill é.txt")]
    text = f"model: {TOY}\nnum_steps: 0\ntable: !sweep {{values: [a/ill é.txt, b/ill é.txt]}}"
    seird.run(write(text), tmp_path / "first", workers=1)
    for original in originals:
        original.unlink()
    again = seird.run((tmp_path / "first").rename(tmp_path / "moved") / "config.yml", workers=1)
    assert again["densities"].sel(kind="ill", time=0).values.tolist() == [0.05, 0.09]


def test_scenarios_combine_with_sweeps_and_share_twenty_seeds():
    config = {"model": TOY, "cure": sweep(0, 1), "scenarios": {"no": None, "007": {"rate": 2}}}
    ours = plan(config)
    assert ours.coordinates == {"cure": [0, 1], "scenario": ["no", "007"], "seed": [*range(42, 62)]}
    rates = [ours.universes.at(point)[0].params.rate for point in ours.space.points()]
    assert [rate for rate, _ in itertools.groupby(rates)] == [1, 2, 1, 2]


def test_a_running_sweep_needs_only_the_copies_of_its_inputs(write, tmp_path):
    original = write("5", "ill.txt")
    config = {"model": TOY, "num_steps": 0, "table": original, "rate": sweep(*range(70))}
    with ensemble.in_new_folder(plan(config), Local(1), tmp_path / "run") as running:
        original.unlink()
        running.run()
    assert (seird.load(tmp_path / "run").summary()["peak_prevalence"] == 0.05).sum() == 70


@pytest.mark.parametrize("more", [{}, {"rate": sweep(1, 2)}])
def test_text_that_equals_a_file_name_stays_and_a_link_keeps_its_name(
    write, tmp_path, monkeypatch, more
):
    monkeypatch.chdir(tmp_path)
    try:
        (tmp_path / "ill.txt").symlink_to(write("5", "blob"))
        (tmp_path / "ill.txt").stat()
    except OSError:
        pytest.skip("Windows lets few users make links, and Wine makes none")
    config = seird.run(
        {"model": TOY, "table": "ill.txt", "note": "ill.txt"} | more, "run", workers=1
    ).config
    assert (config["table"], config["note"]) == ("inputs/ill.txt", "ill.txt")


def test_a_setting_does_not_delete_a_sweep_over_its_block(write):
    with pytest.raises(seird.ConfigError, match="`space` is swept as a whole"):
        plan(write("space: !sweep {values: [{periodic: no}, {}]}"), "space.extent=[2, 1]")


def test_as_type_reads_words_as_the_key_does(write):
    text = "move_away_from_infected: !sweep {values: [no], as_type: bool}"
    assert plan(write(text)).common["move_away_from_infected"] is False
