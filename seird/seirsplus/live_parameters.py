"""The parameters as a script sees and changes them, and their way into the engine."""

import contextlib
from typing import Any

import numpy as np

from seird.errors import ParameterError, notice
from seird.models.network.scripting import DYNAMICS, GRAPHS, MODES, Dynamics, Epidemic
from seird.seirsplus.arguments import fingerprint, is_sparse, read_argument, read_graph
from seird.seirsplus.naming import Naming
from seird.seirsplus.watched import Watch

FEW = 0.05  # Beyond this share of the nodes, it is quicker to take up all parameters anew.


class LiveParameters:
    """Keeps a model's parameter attributes and the epidemic in agreement.

    `given` holds what the script passed, and `values` the same checked and converted. All but
    `public` go by the engine's names.
    """

    def __init__(self, given: dict[str, Any], naming: Naming) -> None:
        first = read_graph("G", given["G"])
        self.labels, self._naming = first.labels, naming
        self.given = {inner: given[name] for name, inner in naming.parameters.items()}
        self.given |= naming.unused
        self.values = Dynamics(
            (name, first if name == "G" else self.read(name, self.given[name])) for name in DYNAMICS
        )
        self.public = given  # `model.parameters`, where a change waits for `update_parameters`.
        self._watches: dict[str, Watch] = {}
        self._written: set[str] = set()
        self._stale = False  # Whether the engine has to take up all parameters anew.
        self._fingerprints = {name: self._fingerprint(name) for name in DYNAMICS}
        self.values.check()

    def read(self, name: str, value: Any) -> Any:
        """Check and convert a value. An error has the script's name for the parameter."""
        with self._naming.in_errors():
            return read_argument(name, value, self.labels)

    def get(self, name: str, epidemic: Epidemic) -> Any:
        """What an attribute shows: a writable array, or a graph, mode or sparse matrix itself."""
        owner = self.values.leader(name)
        if name in GRAPHS or name in MODES or is_sparse(self.values[owner]):
            return self.given[owner]
        if self.values[name] is None:  # It shows what has been written to its leaders.
            for other in self._written - {name}:
                with contextlib.suppress(ParameterError):  # The next event raises it.
                    self._take_writes(other, epidemic, thorough=False)
        if name not in self._watches:
            self._watches[name] = Watch(name, self.values.as_array(name), self._written)
        return self._watches[name].array

    def set(self, name: str, given: Any, value: Any) -> None:
        """Assign a parameter, as it was given and as it was read."""
        old, watch = self.values[name], self._watches.get(name)
        if watch and given is not watch.array and given is not self.given[name]:
            watch.renew()
        self.given[name] = self.public[self._naming.own_names[name]] = given
        self._fingerprints[name] = self._fingerprint(name)
        if watch:
            watch.accept()
        self.values[name] = value
        if not (
            isinstance(value, float | str | None) and type(old) is type(value) and old == value
        ):
            self._stale = True
        self._show_all(name, assigned=True)

    def update(self) -> None:
        """Read `model.parameters` again, where an entry that is as it was keeps its writes."""
        names = self._naming.parameters.items()
        entries = {inner: self.public.get(name, self.given[inner]) for name, inner in names}
        written = {name for name, watch in self._watches.items() if len(watch.written(True))}
        kept = {name for name in written if entries[name] is self.given[name]}
        read = {name: self.read(name, entries[name]) for name in entries if name not in kept}
        for name, value in read.items():
            self.set(name, entries[name], value)

    def send(self, epidemic: Epidemic, thorough: bool) -> bool:
        """Bring the engine up to date, and say whether it has taken up all parameters anew.

        `thorough` also finds the writes that no array noted.
        """
        for name in list(self._watches if thorough else sorted(self._written)):
            with self._naming.in_errors():
                self._take_writes(name, epidemic, thorough)
        for name in DYNAMICS if thorough else ():
            if self._fingerprint(name) != self._fingerprints[name]:
                self.set(name, self.given[name], self.read(name, self.given[name]))
        if not self._stale:
            return False
        self.values.check()
        epidemic.change(self.values)
        self._stale = False
        return True

    def _fingerprint(self, name: str) -> Any:
        given = self.given[name]
        return fingerprint(given) if name in GRAPHS or is_sparse(given) else None

    def _take_writes(self, name: str, epidemic: Epidemic, thorough: bool) -> None:
        watch, value = self._watches[name], self.values[name]
        places = watch.written(thorough)
        if not len(places):
            return watch.accept(places)
        if np.ndim(value) == 1 and len(places) <= 1 + FEW * len(value):
            self.values.set_nodes(name, places, numbers := watch.shown[places])
            watch.accept(places)
            self._stale = self._stale or not epidemic.change_nodes(name, places, numbers)
            for other, follower in self._watches.items():
                if other != name and self.values.leader(other) == name:
                    follower.show(numbers, places)
        else:
            self.values.set_array(name, watch.shown.reshape(watch.shape))
            watch.accept()
            self._stale = True
            self._show_all(name)
        if self.public.get(own_name := self._naming.own_names[name]) is self.given[name]:
            self.public[own_name] = watch.array
        self.given[name] = watch.array
        return None

    def _show_all(self, changed: str, assigned: bool = False) -> None:
        """Refresh a parameter's array, and those of followers in which no write waits."""
        for name, watch in list(self._watches.items()):
            if name != changed and (self.values[name] is not None or len(watch.written(True))):
                continue
            if (
                is_sparse(self.values.effective(name))
                or self.values.as_array(name).shape != watch.shape
            ):
                del self._watches[name]
                watch.array.flags.writeable = False  # A write to it would be lost.
            else:
                values = self.values.as_array(name).ravel()
                if assigned and not np.array_equal(values, watch.shown):
                    watch.renew()
                watch.show(values)


def mention_surprises(values: Dynamics) -> None:
    """Give notices for a `delta` without effect, and for edge weights, which act otherwise here."""
    for name in ("delta", "delta_Q"):
        if not (values["delta_pairwise_mode"] or values[name] is None or values.is_matrix(name)):
            notice(f"`{name}` has no effect without a `delta_pairwise_mode`")
    for name in GRAPHS:
        if values[name] is not None and len(values[name].weights):
            notice(
                f"`{name}` has edge weights. Here they only share out a node's contacts among its "
                "neighbours, so their scale has no effect on transmission. In seirsplus it has: "
                "for weights that are all w, multiply the `…_local` rates by w to get its results"
            )
