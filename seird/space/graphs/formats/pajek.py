"""Pajek's networks. networkx would merge vertices of one name, and skip lists of neighbours."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from seird.errors import ConfigError, notice
from seird.files.document import Document
from seird.space.graphs.links import Links, check_size

_WORD = re.compile(r'"((?:[^"\\]|\\.)*)"|(\S+)')
_LINKS = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")
_NO_NETWORK = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")

Link = tuple[int, int, float]


def read_pajek(document: Document) -> Links:
    """Read a Pajek file. It is directed unless each arc has a reverse of the same weight."""
    network = _Network()
    for number, line in enumerate(document.text.decode().split("\n"), 1):
        try:
            network.read(line.strip())
        except ValueError as problem:
            raise ConfigError(f"{document.place(number)}: {problem}") from None
    if network.first_mode:
        notice(
            f"{document} is two-mode: the first {network.first_mode:,} nodes are of one kind, and "
            "the rest of another. All count as people"
        )
    names = [network.names.get(at, str(at + 1)) for at in range(network.size)]
    if len(set(names)) < len(names):
        notice(f"{document}: some vertices share a name, so their numbers are the labels")
        names = [str(at + 1) for at in range(network.size)]
    directed = _as_links(names, network.arcs).directed_unless_mirrored().directed
    return replace(_as_links(names, network.edges + network.arcs), directed=directed)


def _as_links(names: list[str], links: list[Link]) -> Links:
    one, other, weights = np.array(links, float).reshape(-1, 3).T
    return Links.between(names, one.astype(np.int32), other.astype(np.int32), weights)


class _Network:
    """A parser that takes a file line by line, and the network that it has read so far."""

    def __init__(self) -> None:
        self.size = self.first_mode = self.matrix_cells = 0
        self.section = ""
        self.names: dict[int, str] = {}
        self.edges: list[Link] = []
        self.arcs: list[Link] = []

    def read(self, line: str) -> None:
        if not line or line.startswith(("%", "#", "/*")):
            return
        words = [quoted or bare for quoted, bare in _WORD.findall(line)]
        if line.startswith("*"):
            self._begin(words[0].lower(), words[1:])
        elif self.section == "*vertices":
            vertex = self._vertex(words[0])
            self.names[vertex] = "".join(words[1:2]) or str(vertex + 1)
        elif self.section in _LINKS:
            undirected = self.section.startswith("*edges") or (
                self.section == "*matrix" and self.first_mode
            )
            (self.edges if undirected else self.arcs).extend(self._links(words))

    def _begin(self, section: str, words: list[str]) -> None:
        if section == "*vertices" and self.section in _NO_NETWORK:
            return
        if section not in ("*network", "*vertices", *_LINKS, *_NO_NETWORK):
            raise ValueError(f"the section `{section}` is not read. Save the network without it")
        self.section, self.matrix_cells = section, 0
        if section == "*vertices":
            if self.size:
                raise ValueError("a second network begins here. Save each in a file of its own")
            if not words or not words[0].isdecimal():
                raise ValueError("`*Vertices` needs their number")
            self.size = int(words[0])
            self.first_mode = int(words[1]) if words[1:] and words[1].isdecimal() else 0
            check_size(self.size)

    def _links(self, words: list[str]) -> Iterator[Link]:
        if self.section == "*matrix":
            yield from self._entries(words)
            return
        if words[0].endswith(":"):  # The number of a relation.
            words = words[1:]
        if self.section.endswith("list"):
            yield from ((self._vertex(words[0]), self._vertex(word), 1) for word in words[1:])
        elif len(words) < 2:
            raise ValueError("an edge needs two vertices")
        else:
            has_weight = words[2:] and not re.match(r"\[|[a-zA-Z]+\d?$", words[2])
            weight = _weight(words[2]) if has_weight else 1
            yield self._vertex(words[0]), self._vertex(words[1]), weight

    def _entries(self, words: list[str]) -> Iterator[Link]:
        width = self.size - self.first_mode
        if len(words) > width - self.matrix_cells % max(1, width):
            raise ValueError(f"a row of this matrix has {width} entries")
        for word in words:
            row, column = divmod(self.matrix_cells, width)
            self.matrix_cells += 1
            if row >= (self.first_mode or self.size):
                raise ValueError("the matrix has more rows than there are vertices")
            if weight := _weight(word):
                yield row, self.first_mode + column, weight

    def _vertex(self, word: str) -> int:
        if not word.isdecimal() or not 1 <= int(word) <= self.size:
            raise ValueError(f"needs the number of a vertex, from 1 to {self.size}, not `{word}`")
        return int(word) - 1


def _weight(word: str) -> float:
    if not re.fullmatch(r"\+?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", word):
        raise ValueError(f"needs a weight of 0 or more, such as `1.5`, not `{word}`")
    return float(word)
