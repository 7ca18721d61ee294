"""Stands in for `seirsplus.FARZ`, as far as it returns a graph."""

from collections.abc import Mapping
from typing import Any

import networkx as nx

from seird.errors import ParameterError, notice
from seird.seirsplus.arguments import read_amount, read_count
from seird.seirsplus.contacts.communities import FarzGraph, read_farz_parameters

_SAMPLE = {"n": 1000, "m": 5, "k": 4, "alpha": 0.5, "gamma": 0.5, "beta": 0.8}


def realize(
    n: int, m: int, k: int, b: float = 0.0, alpha: float = 0.4, beta: float = 0.5,
    gamma: float = 0.1, phi: float = 1, r: int = 1, q: float = 0.5, epsilon: float = 1e-7,
    weighted: bool = False, directed: bool = False,
) -> tuple[nx.Graph, dict[int, list[int]]]:  # fmt: skip
    """A graph of `n` nodes in `k` communities, with `m` tries at a link for each node.

    Returns it with each node's communities.
    """
    farz = {name: value for name, value in locals().items() if name not in ("n", "m", "k")}
    grown = FarzGraph(
        read_count("n", n), read_amount("m", m), read_count("k", k, 1), read_farz_parameters(farz)
    )
    return grown.graph(), dict(enumerate(grown.memberships))


def generate(
    vari: None = None, arange: None = None, repeat: int = 1, path: str = ".",
    net_name: str = "network", format: str = "gml", farz_params: Mapping[str, Any] | None = None,
) -> tuple[nx.Graph, dict[int, list[int]]]:  # fmt: skip
    """`realize` with these `farz_params`. The other arguments serve only batches of files."""
    if vari is not None:
        raise ParameterError("vari", "is not supported. Call `realize` in a loop, and save each")
    if arange is not None or (repeat, path, net_name, format) != (1, ".", "network", "gml"):
        notice("only `farz_params` has an effect: this returns one graph, and writes no file")
    return realize(**(_SAMPLE if farz_params is None else farz_params))
