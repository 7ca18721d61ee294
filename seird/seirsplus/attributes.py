"""The attributes through which a script reads a model, and writes to it."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from seird.errors import ParameterError
from seird.models.network.scripting import Epidemic, History
from seird.seirsplus.live_nodes import LiveNodes
from seird.seirsplus.live_parameters import LiveParameters
from seird.seirsplus.naming import Naming

if TYPE_CHECKING:
    import pandas as pd


def _parameter(name: str) -> property:
    def get(model: "Attributes") -> Any:
        return model._parameters.get(name, model._epidemic)

    def assign(model: "Attributes", value: Any) -> None:
        model._parameters.set(name, value, model._parameters.read(name, value))

    return property(get, assign)


def _node_array(name: str, watch: str) -> property:
    def get(model: "Attributes") -> Any:
        return getattr(model._nodes, watch).array

    def assign(model: "Attributes", value: Any) -> None:
        array, values = get(model), np.ravel(value)
        if values.size not in (1, array.size) or values.dtype.kind not in "biuf":
            raise ParameterError(name, f"needs a value for each of the {array.size} nodes")
        if name == "X":
            model._naming.kinds_of(values.astype(int))
        if value is not array:
            getattr(model._nodes, watch).renew()
        get(model)[:, 0] = values

    return property(get, assign)


def _read_only(array: np.ndarray) -> np.ndarray:
    array.flags.writeable = False  # A write to it would be lost.
    return array


def _series(name: str) -> property:
    return property(lambda model: model._history.count(name))


def _total(name: str) -> Any:
    def total(model: "Attributes", t_idx: Any = None) -> Any:
        series = model._history.count(name)
        return series if t_idx is None else series[t_idx]

    return total


class Attributes:
    """The attributes of a model on a network.

    Besides those below, a subclass gets one for each parameter, the code of each state, and the
    series `numS` and so on, as its `Naming` has them.
    """

    _naming: ClassVar[Naming]
    _epidemic: Epidemic
    _parameters: LiveParameters
    _nodes: LiveNodes
    _history: History

    X = _node_array("X", "states")
    positive = _node_array("positive", "positive")
    tested = _node_array("tested", "tested")

    total_num_susceptible = _total("susceptible")
    total_num_infected = _total("infected")
    total_num_isolated = _total("isolated")
    total_num_recovered = _total("recovered")
    total_num_tested = _total("tested")
    total_num_positive = _total("positive")

    def __init_subclass__(cls, naming: Naming | None = None, **options: Any) -> None:
        super().__init_subclass__(**options)
        if naming is None:
            return
        cls._naming = naming
        shown: dict[str, Any] = {name: code for name, (_, code) in naming.states.items()}
        shown |= {name: _parameter(inner) for name, inner in naming.parameters.items()}
        shown |= {alias: shown[name] for alias, name in naming.aliases.items() if name in shown}
        shown |= {name: _series(inner) for name, inner in naming.series.items()}
        for name, attribute in shown.items():
            setattr(cls, name, attribute)

    @property
    def parameters(self) -> dict[str, Any]:
        """The constructor's arguments. A change here acts after `update_parameters()`."""
        return self._parameters.public

    @parameters.setter
    def parameters(self, parameters: dict[str, Any]) -> None:
        self._parameters.public = parameters

    @property
    def isolationTime(self) -> Any:
        """Another name for `isolation_time`, which shows it as it was given."""
        return self._parameters.given["isolation_time"]

    @isolationTime.setter
    def isolationTime(self, value: Any) -> None:
        self.isolation_time = value

    @property
    def t(self) -> float:
        """The time that the simulation has reached."""
        return self._epidemic.time

    @property
    def tseries(self) -> np.ndarray:
        """The time of each entry of the series: the start, and then each event."""
        return self._history.times()

    @property
    def tidx(self) -> int:
        """The index of the latest entry of the series."""
        return len(self._history.times()) - 1

    @property
    def numNodes(self) -> int:
        """The number of nodes, the dead included."""
        return len(self._parameters.labels)

    @property
    def degree(self) -> np.ndarray:
        """Each node's degree in `G`, as a column."""
        return self._parameters.values.effective("G").degrees[:, None]

    @property
    def degree_Q(self) -> np.ndarray:
        """Each node's degree in `G_Q`, as a column."""
        return self._parameters.values.effective("G_Q").degrees[:, None]

    @property
    def testedInCurrentState(self) -> np.ndarray:
        """Whether each node has been tested since its latest event, as a column."""
        return self._nodes.tested_in_state

    @property
    def timer_state(self) -> np.ndarray:
        """How long each node has been in its disease state."""
        self._nodes.send(thorough=False)
        return _read_only(self._epidemic.time_in_state()[:, None])

    @property
    def timer_isolation(self) -> np.ndarray:
        """How long each node has been isolated; 0 for the free."""
        self._nodes.send(thorough=False)
        return _read_only(self._epidemic.time_in_isolation())

    @property
    def Xseries(self) -> np.ndarray:
        """Each node's state at each entry of the series. It needs `store_Xseries`."""
        self._require("store_Xseries")
        return self._history.states(self._naming.codes)

    @property
    def infections(self) -> "pd.DataFrame":
        """Who infected whom: `time`, `node`, `route` and `infector`, with the nodes' labels."""
        import pandas as pd

        self._require("store_infections")
        columns: dict[str, Any] = self._epidemic.infections()
        labels = pd.Series(self._parameters.labels).convert_dtypes().array
        columns["node"] = labels.take(columns["node"])
        columns["infector"] = labels.take(columns["infector"], allow_fill=True)
        return pd.DataFrame(columns)

    def _require(self, option: str) -> None:
        if not getattr(self, option):
            raise AttributeError(f"this is kept only if the model is built with `{option}=True`")


class GroupData(Mapping[str, np.ndarray]):
    """An entry of `nodeGroupData`: a group's series by name, with its `nodes` and its `mask`."""

    def __init__(self, history: History, naming: Naming, nodes: np.ndarray, size: int) -> None:
        self._history, self._series = history, naming.series
        self.mask = np.isin(np.arange(size), nodes)
        self.number = history.add_group(self.mask)
        self._members = {"nodes": nodes, "mask": self.mask[:, None].copy()}

    def __getitem__(self, name: str) -> np.ndarray:
        series = self._series.get(name)
        return self._history.count(series, self.number) if series else self._members[name]

    def __iter__(self) -> Iterator[str]:
        return iter((*self._members, *self._series))

    def __len__(self) -> int:
        return len(self._members) + len(self._series)
