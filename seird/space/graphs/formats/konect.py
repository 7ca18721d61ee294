"""KONECT's edge lists, whose first line says what kind of network they hold."""

import re
from dataclasses import replace

import numpy as np

from seird.errors import ConfigError, notice
from seird.files.dialect import sample_of
from seird.files.document import Document
from seird.space.graphs.formats.edge_list import read_edge_list
from seird.space.graphs.graph_file import Columns
from seird.space.graphs.links import Links

HEADER = rb"\s*%+[ \t]*(sym|asym|bip)[ \t]+(\w*(?:weighted|signed|positive)|dynamic)\b"


def read_konect(document: Document, columns: Columns | None, has_repeats_key: bool) -> Links:
    """Read a KONECT file.

    `has_repeats_key` is whether the user has said how to join repeated and two-way rows.
    """
    header = re.match(HEADER, document.text)
    assert header
    structure, values = header[1].decode(), header[2].decode()
    if values == "dynamic" and not columns:
        raise ConfigError(
            "its rows add and remove edges over time. For all that were ever there, "
            "write `columns: [source, target]`"
        )
    document = replace(document, content=document.content.replace(b"\t", b" "), parsed={})
    links = read_edge_list(document, columns or _roles(document))
    document.parsed.clear()
    if not has_repeats_key and not links.timed:
        if structure == "asym":
            notice(f"{document} is directed, but each row counts as a contact in both directions")
        if values == "positive" and links.weights is None:
            notice(f"{document}: a repeated row counts once. To add them up, set `repeats: sum`")
    return _with_two_modes(document, links) if structure == "bip" else links


def _roles(document: Document) -> list[str]:
    cells = re.findall(rb"[^\s,;|]+", sample_of(document.text, 1))
    if len(cells) == 3 and re.fullmatch(rb"1\d{9}|[3-9]\d{8}", cells[2]):  # Seconds since 1970.
        return ["source", "target", "time"]  # As some copies have it, without the weights.
    return ["source", "target", "weight", "time"][: max(2, len(cells))]


def _with_two_modes(document: Document, links: Links) -> Links:
    """Keep apart the nodes of a bipartite network, whose two columns each count from 1."""
    first, one = np.unique(links.one, return_inverse=True)
    second, other = np.unique(links.other, return_inverse=True)
    renumbered = ""
    if np.intersect1d(first, second).size:
        if links.labels.dtype == object:
            raise ConfigError("it is two-mode, so its nodes must be numbers, or differ by column")
        first, second = links.labels[first], links.labels[second]
        shift = first[-1] + 1 - min(second[0], 1)
        labels = np.concatenate([first, second + shift])
        links = replace(links, labels=labels, one=one, other=other + len(first))
        renumbered = f", and {shift} is added to the labels of the second"
    notice(
        f"{document} is two-mode: its columns hold {len(first):,} nodes of one kind and "
        f"{len(second):,} of another. All count as people{renumbered}"
    )
    return links
