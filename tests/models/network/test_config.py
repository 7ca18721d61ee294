"""The forms that a config's values take, what is written, and what is refused."""

from pathlib import Path

import numpy as np
import pytest
import scipy.sparse

import seird
from seird.models.network import ExtSEIRS
from tests.models.network.building import SMALL, build, count, parameters

PEOPLE = "source,target\ncy,ann\nann,007\n007,NA\n"


def run(**config):
    return seird.run({"model": "ExtSEIRS", "num_steps": 30} | SMALL | config)


def values(model, name):
    return model._engine.values[name]


def test_the_defaults_are_the_minimal_example():
    result = seird.run({"model": "ExtSEIRS"})
    assert result["population"].shape == (301, 14)
    assert result["population"][0].values[:2].tolist() == [9900, 100]
    assert (result["densities"] == result["population"] / 10_000).all()
    assert (result.config["sigma"], result.config["gamma"]) == (1 / 3.1, 1 / 6.5)


@pytest.mark.parametrize(
    ("config", "exposed"),
    [({"G": {"n": 50}}, 1), ({}, 3), ({"initR": 5}, 0), ({"initE": 0}, 0), ({"initE": 7}, 7)],
)
def test_one_in_a_hundred_start_exposed_unless_any_start_is_given(config, exposed):
    assert count(build(**config), "E") == exposed


def test_a_generator_keeps_the_default_keys_only_if_it_is_the_default_one():
    assert parameters(G={"n": 500}).G.m == 9
    assert parameters(G={"generator": "barabasi_albert", "m": 2}).G.n == 10_000
    assert parameters(G={"generator": "erdos_renyi", "n": 9, "mean_degree": 2}).G.n == 9
    with pytest.raises(seird.ConfigError, match=r"G\.n: is missing"):
        parameters(G={"generator": "erdos_renyi", "mean_degree": 2})


def test_labels_are_kept_in_the_output(input_file):
    config = {"G": input_file("g.csv", PEOPLE), "node_groups": {"$a": ["007", "NA"], "b": []}}
    result = run(**config, beta=50, store_Xseries=True, store_infections=True)
    assert result["kind"]["node"].values.tolist() == ["cy", "ann", "007", "NA"]
    members = result["kind"].sel(node=["007", "NA"]).values
    counted = [np.bincount(frame, minlength=14) for frame in members]
    np.testing.assert_equal(result["group_population"].sel(group="$a").values, counted)
    table = result.table("infections")
    contacts = [{"cy", "ann"}, {"ann", "007"}, {"007", "NA"}]
    assert len(table) == result.summary()["total_infections"][0] == 3
    assert all({row.node, row.infector} in contacts for row in table.itertuples())


def test_a_table_is_matched_by_its_node_column_and_adds_nodes(input_file):
    table = {
        "file": input_file("p.csv", "Node;Beta\n10;0,1\n9;0,2\n5;0,3\n2;0,4\n"),
        "column": "beta",
    }
    model = build(G=input_file("g.csv", "10,2\n2,9\n"), beta=table, store_Xseries=True)
    assert model.layout(1).coords["node"].tolist() == [2, 5, 9, 10]
    assert values(model, "beta").tolist() == [0.4, 0.3, 0.2, 0.1]
    assert values(model, "G").degrees.tolist() == [2, 0, 1, 1]


def test_a_row_of_totals_gets_a_notice(input_file):
    table = {"file": input_file("p.csv", "node,beta\n1,1\n2,1\nTotal,2\n"), "column": "beta"}
    with pytest.warns(seird.Notice, match="`Total`, is taken as a node"):
        parameters(G=input_file("g.csv", "1,2\n"), beta=table)


def test_a_table_without_a_node_column_goes_by_order(input_file):
    table = {"file": input_file("p.csv", "age,risk\n1,.1\n2,.2\n3,.3\n4,.4\n"), "column": "risk"}
    model = build(G=input_file("g.csv", PEOPLE), alpha=table)
    assert values(model, "alpha").tolist() == [0.1, 0.2, 0.3, 0.4]


def test_a_matrix_may_be_a_list_a_sparse_file_or_a_named_table(input_file, tmp_path):
    matrix = np.arange(1.0, 10).reshape(3, 3)
    scipy.sparse.save_npz(tmp_path / "m.npz", scipy.sparse.coo_matrix(matrix))
    named = input_file("m.csv", ",c,a,b\nb,6,4,5\nc,9,7,8\na,3,1,2\n")
    for spec in (matrix, {"file": tmp_path / "m.npz"}, {"file": named}):
        read = values(build(G=input_file("g.csv", "a,b\nb,c\n"), beta_local=spec), "beta_local")
        np.testing.assert_equal(scipy.sparse.csr_array(read).toarray(), matrix)


def test_a_file_that_is_edited_is_read_again(input_file):
    assert build(G=input_file("g.csv", "1,2\n")).population().sum() == 2
    assert build(G=input_file("g.csv", "1,2\n2,3\n")).population().sum() == 3


def test_every_run_on_a_file_gets_its_notices(input_file):
    file = input_file("g.csv", "1,2\n2,2\n")
    for _ in range(2):
        with pytest.warns(seird.Notice, match="self-loop"):
            run(G=file)


def test_drawn_values_have_their_moments_and_depend_on_the_population_seed_alone():
    gamma = {"distribution": "gamma", "mean": 0.32, "cv": 0.3}
    uniform = {"distribution": "uniform", "low": 0.2, "high": 0.4}
    config = {"G": {"n": 20_000, "m": 1}, "sigma": gamma, "lamda": gamma, "a": uniform}
    sigma, lamda, a = (values(build(**config), name) for name in ("sigma", "lamda", "a"))
    assert (sigma.mean(), sigma.std() / 0.32) == pytest.approx((0.32, 0.3), rel=0.03)
    assert (a.min(), a.max()) == pytest.approx((0.2, 0.4), abs=1e-3)
    assert abs(np.corrcoef(sigma, lamda)[0, 1]) < 0.03
    assert np.array_equal(sigma, values(build(1, **config), "sigma"))
    assert not np.array_equal(sigma, values(build(**config, population_seed=1), "sigma"))


def test_later_graphs_may_leave_nodes_out(input_file):
    part = input_file("part.csv", "007,NA\n")
    config = {"G": input_file("g.csv", PEOPLE), "G_Q": part, "beta": [1, 2, 3, 4]}
    simulation = seird.build({"model": "ExtSEIRS", "checkpoints": {"t": [1], "G": [part]}} | config)
    simulation.step(2)
    model = simulation._universe.model
    assert values(model, "G").degrees.tolist() == [0, 0, 1, 1]
    assert values(model, "G_Q").degrees.tolist() == [0, 0, 1, 1]


def test_a_thinned_isolation_graph_is_part_of_the_current_graph():
    half = {"generator": "thinned", "of": "G", "keep": 0.5}
    model = build(G_Q=half)
    edges = len(values(model, "G").indices)
    model.change(model.params.model_copy(update={"G": model.params.G_Q}))
    shares = [len(values(model, name).indices) / edges for name in ("G", "G_Q")]
    assert shares == pytest.approx([0.5, 0.25], abs=0.05)


def test_q_is_another_name_for_the_isolation_graph():
    few, more = ({"generator": "thinned", "of": "G", "keep": keep} for keep in (0.1, 0.9))
    assert parameters(Q=few) == parameters(G_Q=few)
    simulation = seird.build({"model": "ExtSEIRS", "G_Q": few} | SMALL)
    simulation.set(Q=more)
    assert simulation._universe.model.params == parameters(G_Q=more)


def test_a_checkpoint_acts_at_its_exact_time_and_followers_follow():
    stop = {"t": [20, 12.34], "beta": [0, 0]}
    result = run(initE=100, beta=2, xi=0.5, p=0.5, checkpoints=stop, store_infections=True)
    assert 12 < result.table("infections")["time"].max() <= 12.34


def test_the_outcomes():
    result = run(num_steps=100, h=0.5, eta=1, f=0.5, mu_H=0.2, mu_0=0.002, theta_sym=0.1, initE=20)
    summary, people = result.summary().iloc[0], result["population"]
    infectious = ["I_pre", "I_sym", "I_asym", "Q_pre", "Q_sym", "Q_asym"]
    prevalence = people.sel(kind=infectious).sum("kind") / (300 - people.sel(kind="F"))
    assert summary["peak_prevalence"] == pytest.approx(prevalence.max().item())
    assert summary["peak_hospital"] == people.sel(kind="H").max()
    assert 0 < summary["deaths"] < people.sel(kind="F")[-1]


def test_the_first_cases_may_be_named(input_file):
    graph = input_file("g.csv", PEOPLE)
    model = build(G=graph, initE=["007", "cy"], initR=["NA"], initH=1, initF=[])
    assert [model.kinds[kind] for kind in model.frame("kind")] == ["E", "H", "E", "R"]
    assert parameters(**model.params.model_dump()) == model.params


RECORDS = "when;caller;callee\n1;Zoë;ann\n2;ann;Zoë\n3;ann;bo\n".encode("cp1252")
OPTIONS = {"columns": {"source": "caller", "target": "callee"}, "encoding": "cp1252"}


@pytest.fixture
def records(tmp_path):
    (tmp_path / "calls.csv").write_bytes(RECORDS)
    return {"file": tmp_path / "calls.csv", "repeats": "sum", **OPTIONS}


def test_the_long_form_of_a_file_stands_wherever_a_graph_may(records):
    once = records | {"repeats": "once"}
    simulation = seird.build(
        {"model": "ExtSEIRS", "G": records, "initE": ["Zoë"]}
        | {"G_Q": {"generator": "thinned", "of": once, "keep": 1}}
        | {"checkpoints": {"t": [1], "G": [once]}}
        | {"interventions": [{"at": 3, "set": {"G": {"repeats": "sum"}, "G_Q": records}}]}
    )
    degrees = []
    for _ in range(3):
        model = simulation._universe.model
        degrees.append([values(model, name).degrees.tolist() for name in ("G", "G_Q")])
        simulation.step(2)
    summed, plain = [2, 3, 1], [1, 2, 1]
    assert degrees == [[summed, plain], [plain, plain], [summed, summed]]


def test_the_keys_of_a_file_can_be_swept_and_stored(records, tmp_path):
    sweep = {"!sweep": {"default": "sum", "values": ["sum", "once"]}}
    config = {"model": "ExtSEIRS", "num_steps": 2, "G": records | {"repeats": sweep}}
    assert seird.run(config, out=tmp_path / "run")["population"].shape == (2, 3, 14)


def test_a_table_of_values_takes_an_encoding_which_is_stored_only_if_given(records, input_file):
    (table := records["file"].with_name("p.csv")).write_bytes(
        "node,risk\nbo,1\nZoë,2\nann,3\n".encode("mac_roman")
    )
    model = build(G=records, alpha={"file": table, "column": "risk", "encoding": "mac_roman"})
    assert values(model, "alpha").tolist() == [2, 3, 1]
    plain = {"file": input_file("q.csv", "risk\n1\n2\n3\n"), "column": "risk"}
    assert parameters(G=records, alpha=plain).model_dump()["alpha"].keys() == plain.keys()


def test_ten_million_records_fit_into_two_gigabytes(input_file):
    record = "1353303380 1170 1644 PC PC\n"
    params = parameters(G=(path := input_file("g.csv", "1,2\n")))
    with Path(path).open("w") as file:
        file.write(record * 10_000)
        file.truncate(len(record) * 10**7)
    assert 0.5e9 < ExtSEIRS.needs(params, 100).memory < 2e9


SPARSE = {"generator": "thinned", "keep": 0.01}


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({"beta": [0.1, 0.2]}, "beta: .* 300 nodes, but has 2"),
        ({"beta": [[1, 2], [3, 4]]}, "beta: takes a value per node"),
        ({"beta_local": [[1, 2], [3, 4]]}, "beta_local: .* 300 by 300, but has 2 by 2"),
        ({"beta": [0.1, "x"]}, r"beta\[1\]: needs a number"),
        ({"gamma": -1}, "gamma: needs a number from 0"),
        ({"gamma": None}, "gamma: needs a number"),
        ({"gamma": True}, "gamma: needs a number"),
        ({"gamma": float("nan")}, "gamma: needs a finite"),
        ({"gamma": 1e300}, "gamma: can be at most"),
        ({"p": 1.5}, "p: is a probability"),
        (
            {"a": {"distribution": "gamma", "mean": 0.9, "cv": 1}},
            "a: is a prob.* draws. Lower `mean`",
        ),
        ({"a": {"distribution": "uniform", "low": 0, "high": 9}}, "a: is a prob.* Lower `high`"),
        ({"a": {"distribution": "gama"}}, "a.distribution: .* `gamma`"),
        ({"a": {"distribution": "gamma", "mean": 1, "sd": 1}}, "a.sd: unknown key"),
        ({"nu": 1e9}, "nu: .* the limit"),
        ({"isolation_time": 0, "theta_E": 1e9}, "isolation_time: .* the limit"),
        ({"initE": 200, "initR": 101}, r"initE: more .* initE \+ initR is 301"),
        ({"initE": -1}, "initE: must be at least 0"),
        ({"initE": "ann"}, r"initE: .* give a list"),
        ({"initE": ["ann"]}, "initE: unknown node `ann`"),
        ({"initE": [1, 2], "initR": [2]}, r"initR\[0\]: node `2` is in `initE` already"),
        ({"initE": [1, 2], "initR": 299}, "initR: more initial cases"),
        ({"transmissibility": [1, 2]}, "transmissibility: needs a number"),
        ({"G_Q": {"repeats": "sum"}}, "G_Q: needs a `file`"),
        ({"beta_pairwise_mode": "avg"}, "beta_pairwise_mode: must be one of"),
        ({"G": {"n": 5}}, "G.m: must be less than"),
        ({"G": {"generator": "barabasi"}}, "G.generator: .* `barabasi_albert`"),
        ({"G": {"k": 3}}, "G.k: unknown key"),
        ({"G": SPARSE}, "G.of: the first"),
        ({"G": [[0, 1], [0, 0]]}, "G: .* directed"),
        ({"G": "nowhere.csv"}, "G: there is no file"),
        ({"G": {"n": 10**9}}, "G.n: .* memory"),
        ({"G_Q": {"generator": "barabasi_albert", "n": 301, "m": 1}}, "G_Q: has 301 nodes"),
        ({"G_Q": SPARSE, "delta_pairwise_mode": "mean"}, "delta_pairwise_mode: .* `G_Q`"),
        ({"node_groups": {"old": [300]}}, "node_groups.old: unknown node `300`"),
        ({"checkpoints": {"p": [0.1]}}, "checkpoints: .* `t`"),
        ({"checkpoints": {"t": [1, 2], "p": [0.1]}}, "checkpoints.p: .* list of 2"),
        ({"checkpoints": {"t": [1], "p": [2]}}, r"checkpoints.p\[0\]: is a probability"),
        ({"checkpoints": {"t": [1], "psi_I": [2]}}, r"checkpoints.psi_I\[0\]: is a probability"),
        ({"Q": SPARSE, "G_Q": SPARSE}, "Q: is another name"),
        ({"checkpoints": {"t": [-1], "p": [1]}}, "checkpoints.t: .* negative"),
        ({"checkpoints": {"t": [1], "betta": [2]}}, "checkpoints.betta: .* `beta`"),
        ({"checkpoints": {"t": [1], "initE": [2]}}, "checkpoints.initE: cannot change"),
        ({"checkpoints": {"t": [1], "beta": [[1, 2]]}}, "beta: .*from time 1"),
        ({"interventions": [{"at": 1, "set": {"store_Xseries": True}}]}, "cannot change"),
    ],
)
def test_bad_input_names_its_key(config, message):
    with pytest.raises(seird.ConfigError, match=message):
        run(**config)


def test_a_value_out_of_range_in_a_table_names_its_node(write):
    people = write("node,a\ncy,0.1\nann,0.2\nbob,1.5\n", "people.csv")
    with pytest.raises(seird.ConfigError, match=r"a: .* holds 1\.5 for the node `bob`"):
        run(G=write("ann,bob\nbob,cy\n", "edges.csv"), a={"file": people, "column": "a"}, initE=1)


@pytest.mark.parametrize(
    ("key", "text", "message"),
    [
        ("G_Q", "ann,zed\nann,cy\n", "G_Q: unknown node `zed`"),
        ("beta", "node,beta\ncy,1\nann,1\n007,1\n", "beta: .* no row for node `NA`"),
        ("beta", "node,beta\ncy,1\ncy,2\n", "line 3.* `cy` has a row already"),
        ("beta", "beta\n1\n2\n", "beta: .* 2 rows, but there are 4 nodes"),
        ("beta", "node,bta\ncy,1\n", "beta: .* no column `beta`"),
        ("beta", "beta\n1\n2\n-3\n4\n", "beta: needs a number from 0"),
    ],
)
def test_a_bad_file_names_its_key(input_file, key, text, message):
    file = input_file("other.csv", text)
    spec = file if key == "G_Q" else {"file": file, "column": key}
    with pytest.raises(seird.ConfigError, match=message):
        run(G=input_file("g.csv", PEOPLE), **{key: spec})


@pytest.mark.parametrize("name", ["beta", "alpha", "sigma", "gamma", "xi", "mu_0", "theta_sym"])
@pytest.mark.parametrize("rate", [1e-320, 1e12])
def test_extreme_rates_run(name, rate):
    people = run(initE=20, p=0.3, **{name: rate})["population"]
    assert (people >= 0).all()
    assert (people.sum("kind") == 300).all()


def test_a_single_node_runs():
    result = run(G={"generator": "erdos_renyi", "n": 1, "mean_degree": 0}, p=0.5, num_steps=300)
    assert result["population"].sel(kind="R")[-1] == 1
