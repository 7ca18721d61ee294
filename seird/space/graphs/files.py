"""Graphs from files: GraphML, GML and SciPy's .npz by their suffix, else an edge list."""

import io
from pathlib import Path
from typing import Any

import numpy as np

import seird.machine as machine
from seird.errors import ConfigError
from seird.files.text import read_bytes, read_text
from seird.space.graphs.convert import from_matrix, from_networkx
from seird.space.graphs.graph import MAX_NODES, Graph, read_labels
from seird.space.graphs.graph_file import GraphFile

BYTES_PER_NODE = 200  # A small file can claim any number of nodes without contacts.


def read_graph(source: Path | GraphFile) -> Graph:
    """Its nodes ascend if all labels are plain integers, else they are in order of appearance."""
    path = source if isinstance(source, Path) else source.file
    suffix = Path(path.name.lower().removesuffix(".gz")).suffix
    if isinstance(source, GraphFile) and (source.columns or source.repeats):
        raise ConfigError(f"{path}: `columns` and `repeats` are not read yet")
    if suffix not in (".npz", ".graphml", ".gml"):
        from seird.space.graphs.edge_list import read_edge_list

        return read_edge_list(source)
    try:
        if suffix == ".npz":
            return from_matrix(read_sparse(path))
        return _with_text_labels(from_networkx(_read_markup(path, suffix)))
    except ConfigError as error:
        raise error if str(path) in str(error) else ConfigError(f"{path}: {error}") from None


def read_sparse(path: Path) -> Any:
    """A matrix that `scipy.sparse.save_npz` wrote."""
    import scipy.sparse

    content = io.BytesIO(read_bytes(path))
    try:
        matrix = scipy.sparse.load_npz(content)
        if hasattr(matrix, "check_format"):
            matrix.check_format(full_check=True)  # SciPy's loops trust the indices.
    except Exception:  # zipfile, numpy and SciPy each have their own.
        raise ConfigError(
            f"{path} is not a sparse matrix. Write it with `scipy.sparse.save_npz`"
        ) from None
    if (size := max(matrix.shape)) > min(MAX_NODES, machine.memory() / BYTES_PER_NODE):
        raise ConfigError(f"{path} has {size:,} rows, which is more nodes than the memory holds")
    return matrix


def _read_markup(path: Path, suffix: str) -> Any:
    import networkx

    text = read_text(path).lstrip()
    try:
        if suffix == ".graphml":
            graph = networkx.parse_graphml(text)
            _fill_default_weights(graph)
            return graph
        graph = networkx.parse_gml(text, label="id")
    except Exception as error:  # The parsers let many kinds through.
        raise ConfigError(f"{path} cannot be read as {suffix[1:].upper()}: {error}") from None
    names = dict(graph.nodes(data="label"))
    if None not in names.values() and len(set(map(str, names.values()))) == len(names):
        return networkx.relabel_nodes(graph, {node: str(name) for node, name in names.items()})
    return graph


def _fill_default_weights(graph: Any) -> None:
    if "weight" in (defaults := graph.graph.get("edge_default", {})):
        for *_, edge in graph.edges(data=True):
            edge.setdefault("weight", defaults["weight"])


def _with_text_labels(graph: Graph) -> Graph:
    labels = read_labels([str(label) for label in graph.labels])
    graph = Graph(labels, graph.indptr, graph.indices, graph.weights)
    return graph if labels.dtype == object else graph.over(np.sort(labels))
