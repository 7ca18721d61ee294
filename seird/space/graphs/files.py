"""Graphs from files. The content tells the format, or else the suffix does."""

import re
from pathlib import Path

from seird.errors import ConfigError
from seird.files.document import Document, as_document
from seird.files.text import read_bytes
from seird.space.graphs.formats import adjacency_list, konect, markup, matrices, pajek
from seird.space.graphs.formats.edge_list import read_edge_list
from seird.space.graphs.formats.matrices import read_sparse
from seird.space.graphs.graph import Graph
from seird.space.graphs.graph_file import GraphFile
from seird.space.graphs.links import Links

__all__ = ["read_graph", "read_sparse"]

_OPENING = 2**16
_COMMENTS = rb"\s*+(?:[#%/].*\n\s*+)*+"
_SIGNS = {
    "GraphML": rb"\s*<(?s:.*?)(?<=<)graphml\b",
    "GEXF": rb"\s*<(?s:.*?)(?<=<)gexf\b",
    "GML": _COMMENTS + rb"(?:(?:Creator|Version)\b.*\s+)*graph\s*\[",
    "Matrix Market": rb"(?i)\s*%+ ?MatrixMarket",
    "Pajek": rb"(?i)" + _COMMENTS + rb"(?:.*\n){0,9}?\*(?:network\b|vertices\s+\d)",
    "KONECT": konect.HEADER,
}
_SUFFIXES = {".graphml": "GraphML", ".gexf": "GEXF", ".gml": "GML", ".adjlist": "adjacency list"}
_NOT_READ = {
    "UCINET's DL": rb"(?i)\s*dl[\s,]+n[rcm]?\s*=",
    "DIMACS": rb"(?:c\b.*\n)*p [a-z]{2,} +\d+ +\d+",
    "Graphviz's DOT": _COMMENTS + rb"(?:strict )?(?:di)?graph\b.*\s*\{\s",
    "GDF": rb"\s*nodedef>",
}
_WITHOUT_COLUMNS = {
    "Matrix Market": matrices.read_matrix_market,
    "Pajek": pajek.read_pajek,
    "adjacency list": adjacency_list.read_adjacency_list,
}


def read_graph(source: Path | GraphFile) -> Graph:
    """Read a graph from a file, in any of the formats.

    Its nodes ascend if all labels are plain integers, else they are in order of appearance.
    """
    spec = source if isinstance(source, GraphFile) else GraphFile.model_construct(file=source)
    try:
        return _read_links(spec).graph(spec.repeats, spec.file.name)
    except ConfigError as error:
        named = str(spec.file) in str(error)
        raise error if named else ConfigError(f"{spec.file}: {error}") from None


def _read_links(spec: GraphFile) -> Links:
    suffix = Path(spec.file.name.lower().removesuffix(".gz")).suffix
    if suffix == ".npz":
        if spec.columns or spec.sheet or spec.encoding:
            raise ConfigError(
                "an .npz file has no `columns`, `sheet` or `encoding`. Remove the key"
            )
        return matrices.links_of(read_sparse(spec.file))
    document = as_document(spec.file, read_bytes(spec.file), spec.sheet, spec.encoding)
    try:
        return _read_as(_recognise(document) or _SUFFIXES.get(suffix), document, spec)
    finally:
        document.parsed.clear()  # Frees a large table before the graph is built.


def _recognise(document: Document) -> str | None:
    opening = document.content[:_OPENING]
    for name, sign in _NOT_READ.items():
        if re.match(sign, opening):
            raise ConfigError(
                f"{document} is in the format {name}, which is not read. "
                "Export it as an edge list, GraphML or GEXF"
            )
    return next((name for name, sign in _SIGNS.items() if re.match(sign, opening)), None)


def _read_as(name: str | None, document: Document, spec: GraphFile) -> Links:
    columns = spec.columns
    if name in markup.PARSERS:
        return markup.read_markup(document, name, columns)
    if name in _WITHOUT_COLUMNS:
        if columns:
            raise ConfigError(f"its format, {name}, has no `columns`. Remove that key")
        return _WITHOUT_COLUMNS[name](document)
    if name == "KONECT":
        return konect.read_konect(document, columns, bool(spec.repeats))
    if columns:
        return read_edge_list(document, columns)
    return (
        matrices.read_if_matrix(document)
        or adjacency_list.read_if_adjacency_list(document)
        or read_edge_list(document)
    )
