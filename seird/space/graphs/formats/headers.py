"""What the columns of an edge list hold, by their names or by the key `columns`."""

import re
from collections import Counter
from typing import NamedTuple

from seird.errors import ConfigError
from seird.files.dialect import sample_of
from seird.files.document import Document
from seird.files.names import fold
from seird.files.tables import Table
from seird.space.graphs.graph_file import ROLES


def _pairs(*stems: str) -> list[tuple[str, str]]:
    return [(stem + one, stem + other) for stem in stems for one, other in ("12", "ab")]


_NUMBERED = ("node", "id", "person", "vertex", "individual", "user", "name", "contact", "actor")
_PLAIN_ENDS = (
    *(("source", "target"), ("from", "to"), ("src", "dst"), ("src", "dest"), ("ego", "alter")),
    *(("source", "destination"), ("source_id", "target_id"), ("from_id", "to_id")),
    *(("from_node", "to_node"), ("from_node_id", "to_node_id"), ("source_node", "target_node")),
    *(("person", "contact"), ("node", "neighbor"), ("node", "neighbour")),
    *_pairs(*_NUMBERED),
)
# These, and the names of times, might as well be the labels of nodes.
_OTHER_ENDS = (
    *(("caller", "callee"), ("sender", "recipient"), ("sender", "receiver"), ("i", "j")),
    *(("u", "v"), ("actor", "recipient"), ("tail", "head"), ("src", "tgt"), ("src", "trg")),
    *(("caller_id", "callee_id"), ("sender_id", "recipient_id"), ("sender_id", "receiver_id")),
    *(("origin", "destination"), ("ego_id", "alter_id"), ("person_id", "contact_id")),
    *((stem + "_i", stem + "_j") for stem in _NUMBERED),
    *_pairs("participant", "student", "agent", "animal", "tag", "ind", "p"),
)
WEIGHT = ("weight", "weights")
TIME = (
    *("time", "t", "timestamp", "ts", "unix_ts", "unix_time", "date_time", "date", "time_step"),
    *("step", "hour", "day", "week", "month", "year", "start_time", "t_start", "onset"),
)


class Roles(NamedTuple):
    """Which column of an edge list has each role, by its position."""

    source: int
    target: int
    weight: int | None = None
    time: int | None = None

    def describe(self, width: int) -> str:
        """Write the roles as the key `columns` would list them."""
        roles = {at: role for role, at in zip(ROLES, self, strict=True) if at is not None}
        return f"[{', '.join(roles.get(at, 'skip') for at in range(min(width, max(roles) + 1)))}]"


def header_names(document: Document) -> list[str]:
    """The names by which to find the header, less those that this file uses as labels."""
    lines = [_words(line) for line in dict.fromkeys(sample_of(document.text, 2000).splitlines())]
    uses = Counter(word for words in lines for word in words)
    top = next((words for words in lines if len(words) > 1), [])
    below = {
        word for words in lines if words is not top and len(words) == len(top) for word in words
    }
    opening = re.match(rb"(?:\s*[#%].*){0,200}", document.text)
    comments = _words(opening[0]) if opening else []
    if not _name_ends_and(comments[-len(top) :], TIME):  # Under `# i j n`, n is the weight.
        below |= set(comments) - set(top)
    doubtful = [*(name for pair in _OTHER_ENDS for name in pair), *TIME]
    sure = top if _name_ends_and(top, (*TIME, *WEIGHT)) else []
    return [
        *(name for pair in (*_PLAIN_ENDS, WEIGHT) for name in pair),
        *(name for name in doubtful if name in sure or (uses[name] < 2 and name not in below)),
    ]


def _name_ends_and(words: list[str], others: tuple[str, ...]) -> bool:
    has_ends = any(one in words and other in words for one, other in _OTHER_ENDS)
    return has_ends and any(name in words for name in others)


def _words(line: bytes) -> list[str]:
    return re.findall(r"\w+", line.decode().casefold())


def by_position(table: Table, roles: list[str]) -> Roles:
    """Take the roles from a list in `columns`, and check them against the header."""
    if len(roles) > table.width:
        raise table.error(
            0, f"`columns` lists {len(roles)} roles, but there are {table.width} cells"
        )
    for at, name in enumerate(map(fold, table.header)):
        if name in ROLES and name in roles and roles.index(name) != at:
            raise ConfigError(
                f"`columns` lists the `{name}` as column {roles.index(name) + 1}, but the header "
                f"has it as column {at + 1}. List the roles in the file's order"
            )
    return Roles(**{role: at for at, role in enumerate(roles) if role in ROLES})


def by_name(table: Table, columns: dict[str, str]) -> dict[str, int]:
    """The roles that `columns` gives, and of the others those that the header tells."""
    found = {role: table.position(name) for role, name in columns.items()}
    for pair in () if "source" in found else (*_PLAIN_ENDS, *_OTHER_ENDS):
        one, other = map(table.find, pair)
        if one is not None and other is not None and not {one, other} & set(found.values()):
            found |= {"source": one, "target": other}
            break
    weight = None if "weight" in found else table.find(*WEIGHT)
    if weight is not None and weight not in found.values():
        found["weight"] = weight
    times = set(map(fold, TIME))
    for at, name in enumerate(table.header):
        if fold(name) in times and at not in found.values() and any(table.sample(100).texts(at)):
            found.setdefault("time", at)
    return found
