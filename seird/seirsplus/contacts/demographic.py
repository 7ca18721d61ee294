"""A community: households, and a layer of public contacts for each band of ages."""

import itertools
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import networkx as nx

from seird.errors import ParameterError, blamed_on, suggest
from seird.seirsplus.arguments import read_amount, read_count, read_seed
from seird.seirsplus.contacts.communities import (
    FarzParameters,
    mention_missed_degree,
    with_mean_degree,
)
from seird.seirsplus.contacts.households import BRACKETS, MIDDLE, OLD, DemographicData
from seird.seirsplus.contacts.thinning import custom_exponential_graph

Edges = list[tuple[int, int]]
COMMUNITY_SIZE = 50
_USUAL_FARZ = FarzParameters(alpha=2, gamma=-0.6, beta=0.6)
_MOST_LFR_ATTEMPTS = 20


class Layer(NamedTuple):
    brackets: tuple[str, ...]
    degree: float  # The mean. It and its interval count the contacts at home too.
    interval: tuple[float, ...] | None


def generate_demographic_contact_network(
    N: int,
    demographic_data: Mapping[str, Any],
    layer_generator: str = "FARZ",
    layer_info: Mapping[str, Mapping[str, Any]] | None = None,
    distancing_scales: Sequence[float] = (),
    isolation_groups: Sequence[str] = (),
    verbose: bool = False,
) -> tuple[dict[str, nx.Graph], list[str], list[dict[str, Any]]]:
    """The graphs by name, each node's age bracket, and the households.

    Beside `baseline` there is a thinner `distancingScale…` for each scale. With
    `isolation_groups`, each has a twin `…_isolation`, in which those layers meet only at home.
    """
    size, data = read_count("N", N, 1), DemographicData(demographic_data)
    if layer_generator not in _GENERATORS:
        raise ParameterError("layer_generator", suggest(str(layer_generator), _GENERATORS))
    layers = _usual_layers(data) if layer_info is None else _read_layers(layer_info)
    scales = {scale: read_amount("distancing_scales", scale) for scale in distancing_scales}
    for name in isolation_groups:
        if name not in layers:
            problem = f"`{name}` is no layer. {suggest(str(name), map(str, layers))}"
            raise ParameterError("isolation_groups", problem)

    households = data.draw_households(size)
    nodes, brackets = _number_people(households, layers)
    _report(data, households, brackets)
    public = nx.empty_graph(size)
    for name, layer in layers.items():
        edges = _GENERATORS[layer_generator](f"layer {name}", nodes[name], layer, data.mean_size)
        public.add_edges_from(edges)
        if verbose:
            print(f"Layer {name}: {len(nodes[name])} people, {len(edges)} public contacts")

    graphs = {"baseline": public}
    for given, scale in scales.items():
        graphs[f"distancingScale{given}"] = custom_exponential_graph(public, scale)
    for name in list(graphs) if len(isolation_groups) else ():
        graphs[f"{name}_isolation"] = graph = graphs[name].copy()
        at_home = [node for layer_name in isolation_groups for node in nodes[layer_name]]
        graph.remove_edges_from(list(graph.edges(at_home)))
    for graph, household in itertools.product(graphs.values(), households):
        graph.add_edges_from(itertools.combinations(household["indices"], 2))
    return graphs, brackets, households


def _usual_layers(data: DemographicData) -> dict[str, Layer]:
    younger = sum(data.ages[age] for age in MIDDLE[:2]) / sum(data.ages[age] for age in MIDDLE)
    degree, *interval = (
        younger * under_40 + (1 - younger) * over_40
        for under_40, over_40 in ((15.3, 13.8), (12.6, 11), (17.9, 16.6))
    )
    return {
        "0-9": Layer(("0-9",), 8.6, (0, 17.7)),
        "10-19": Layer(("10-19",), 16.2, (12.5, 19.8)),
        "20-59": Layer(MIDDLE, degree, tuple(interval)),
        "60+": Layer(OLD, 13.9, (7.3, 20.5)),
    }


def _read_layers(layer_info: Mapping[str, Mapping[str, Any]]) -> dict[str, Layer]:
    layers = {}
    for name, info in layer_info.items():
        with blamed_on("layer_info", str(name)):
            if set(info) - {"meanDegree_CI"} != {"ageBrackets", "meanDegree"}:
                raise ValueError("needs `ageBrackets` and `meanDegree`, and takes `meanDegree_CI`")
            ends = tuple(read_amount("meanDegree_CI", end) for end in info.get("meanDegree_CI", ()))
            degree = read_amount("meanDegree", info["meanDegree"])
            layers[name] = Layer(tuple(info["ageBrackets"]), degree, ends or None)
    if Counter(age for layer in layers.values() for age in layer.brackets) != Counter(BRACKETS):
        raise ParameterError("layer_info", f"must name each of these once: {', '.join(BRACKETS)}")
    return layers


def _number_people(
    households: list[dict[str, Any]], layers: dict[str, Layer]
) -> tuple[dict[str, range], list[str]]:
    """Give the households their `indices`. Returns each layer's nodes, and each node's bracket."""
    layer_of = {age: name for name, layer in layers.items() for age in layer.brackets}
    sizes = Counter(layer_of[age] for household in households for age in household["ageBrackets"])
    ends = itertools.accumulate(sizes[name] for name in layers)
    nodes = {name: range(end - sizes[name], end) for name, end in zip(layers, ends, strict=True)}
    unused, brackets = {name: list(nodes[name]) for name in layers}, [""] * sizes.total()
    for household in households:
        household["indices"] = [unused[layer_of[age]].pop() for age in household["ageBrackets"]]
        for node, age in zip(household["indices"], household["ageBrackets"], strict=True):
            brackets[node] = age
    return nodes, brackets


def _report(data: DemographicData, households: list[dict[str, Any]], brackets: list[str]) -> None:
    print(f"{len(brackets)} people in {len(households)} households")
    sizes = [household["size"] for household in households]
    tables: Any = (("age", brackets, data.ages), ("household", sizes, data.sizes))
    for title, drawn, wanted in tables:
        print(f"{title:>9}   drawn  wanted")
        for key, share in wanted.items():
            print(f"{key:>9} {drawn.count(key) / len(drawn):7.1%} {share:7.1%}")


def _public_degree(layer: Layer, household_size: float) -> float:
    return max(0.0, layer.degree - int(household_size))


def _farz_layer(name: str, nodes: range, layer: Layer, household_size: float) -> Edges:
    degree, count = _public_degree(layer, household_size), max(1, len(nodes) // COMMUNITY_SIZE)
    return with_mean_degree(name, len(nodes), degree, count, _USUAL_FARZ).edges(nodes.start)


def _lfr_layer(name: str, nodes: range, layer: Layer, household_size: float) -> Edges:
    """The edges of the first LFR graph with a degree in the layer's interval, or the closest."""
    wanted, size = _public_degree(layer, household_size), len(nodes)
    interval = layer.interval or (layer.degree - 1, layer.degree + 1)
    asked, reached = float(int(wanted)), {}
    if not (size and asked):
        return []
    for _ in range(_MOST_LFR_ATTEMPTS):
        try:  # Without these two limits, networkx may look for a free partner for ever.
            graph = nx.LFR_benchmark_graph(
                size, 3, 2, 0.5, asked, max_degree=size // 3, max_community=size // 2,
                tol=0.1, max_iters=200, seed=read_seed(None),
            )  # fmt: skip
        except nx.NetworkXException:
            continue
        edges = [(nodes[one], nodes[other]) for one, other in graph.edges if one != other]
        reached[degree := 2 * len(edges) / size] = edges
        if min(interval) <= degree + household_size <= max(interval):
            return edges
        asked *= wanted / max(degree, wanted / 2)
    if not reached:
        problem = f"`LFR` finds no graph for {name}, which has {size} people. Use `FARZ`"
        raise ParameterError("layer_generator", problem)
    closest = min(reached, key=lambda degree: abs(degree - wanted))
    mention_missed_degree(name, size, closest, wanted)
    return reached[closest]


_GENERATORS: dict[str, Callable[[str, range, Layer, float], Edges]] = {
    "FARZ": _farz_layer,
    "LFR": _lfr_layer,
}
