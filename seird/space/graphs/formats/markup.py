"""GraphML, GML and GEXF, by the parsers of networkx."""

import io
import re
from dataclasses import replace
from typing import Any

import numpy as np

from seird.errors import ConfigError, notice, suggest
from seird.files.document import Document
from seird.space.graphs.convert import edges_of_networkx
from seird.space.graphs.graph_file import Columns
from seird.space.graphs.links import Links

_NO_WEIGHTS = {"id", "key", "label", "start", "end", "networkx_key"}


def _parse_graphml(text: str) -> Any:
    import networkx

    return networkx.parse_graphml(text)


def _parse_gml(text: str) -> Any:
    import networkx

    if not re.search(r"\bmultigraph\s+\d", text):  # Else a repeated edge is an error.
        text = re.sub(r"(?m)^\s*graph\s*\[", r"\g<0> multigraph 1 ", text, count=1)
    return networkx.parse_gml(text, label="id")


def _parse_gexf(text: str) -> Any:
    """Parse GEXF, less what networkx trips over and contacts do not need.

    That is looks, times, and the nodes' attributes.
    """
    from xml.etree import ElementTree

    import networkx

    root = ElementTree.fromstring(text)
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    root.set("xmlns", "http://www.gexf.net/1.2draft")
    graph = root.find("graph")
    if graph is None:
        raise ValueError("it has no <graph>")
    usual = graph.get("defaultedgetype", "undirected")
    directions = {edge.attrib.pop("type", usual) for edge in graph.iter("edge")}
    graph.set("defaultedgetype", "directed" if "directed" in directions else "undirected")
    declared = {"weight", *(attribute.get("id") for attribute in graph.iter("attribute"))}
    for element in list(graph.iter()):
        for key in ("start", "end"):
            element.attrib.pop(key, None)
        if element.tag == "node":
            element[:] = element.findall("nodes")
        elif element.tag == "edge":
            element[:] = element.findall("attvalues")
            element.attrib.pop("id", None)  # Of two edges with one id, one would be lost.
        elif element.tag == "attvalues":
            element[:] = [value for value in element if value.get("for") in declared]
        elif element.tag == "attributes":
            element.attrib.pop("mode", None)
            for attribute in element:
                attribute.set("type", "string")
    _refuse_changing_weights(graph)
    return networkx.read_gexf(io.BytesIO(ElementTree.tostring(root)))


def _refuse_changing_weights(graph: Any) -> None:
    for values in graph.iter("attvalues"):
        if len({value.get("value") for value in values if value.get("for") == "weight"}) > 1:
            raise ValueError("its weights change over time. Export one period of it")


PARSERS = {"GraphML": _parse_graphml, "GML": _parse_gml, "GEXF": _parse_gexf}


def read_markup(document: Document, name: str, columns: Columns | None) -> Links:
    """Read a file in the format `name`. `columns` may name the attribute that holds the weights."""
    if columns and list(columns) != ["weight"]:
        raise ConfigError(f"in {name}, `columns` can only name the `weight`, an attribute of edges")
    try:
        graph = PARSERS[name](document.content.decode().lstrip())
    except Exception as error:  # The parsers let many kinds through.
        raise ConfigError(f"{document} cannot be read as {name.upper()}: {error}") from None
    attribute = _weight_attribute(document, graph, columns)
    default = graph.graph.get("edge_default", {}).get(attribute, 1)
    links = Links.between(_names(graph, name), *edges_of_networkx(graph, attribute, default))
    return replace(links, directed=graph.is_directed())


def _names(graph: Any, name: str) -> list[str]:
    """The labels, where the ids are only the format's own and the labels tell all nodes apart."""
    labels = [str(label) for _, label in graph.nodes(data="label") if label is not None]
    return labels if name != "GraphML" and len(set(labels)) == len(graph) else list(map(str, graph))


def _weight_attribute(document: Document, graph: Any, columns: Columns | None) -> str:
    examples = {key: value for *_, edge in graph.edges(data=True) for key, value in edge.items()}
    if isinstance(columns, dict):
        if (wanted := columns["weight"]) not in examples:
            hint = suggest(wanted, examples) if examples else ""
            raise ConfigError(f"no edge has the attribute `{wanted}`. {hint}".rstrip())
        return wanted
    unused = [key for key in examples if key not in _NO_WEIGHTS and _is_numeric(examples[key])]
    if unused and "weight" not in examples:
        notice(
            f"{document}: the edges' `{'`, `'.join(unused)}` is not used. "
            f"For weights, write `columns: {{weight: {unused[0]}}}`"
        )
    return "weight"


def _is_numeric(value: Any) -> bool:
    try:
        return bool(np.isfinite(float(value)))
    except (TypeError, ValueError, OverflowError):
        return False
