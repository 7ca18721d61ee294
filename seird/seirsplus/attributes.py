"""The attributes through which a script reads a model, and writes to it."""

from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from seird.errors import ParameterError
from seird.models.network.engine.driver import Engine
from seird.models.network.engine.packing import effective
from seird.models.network.engine.states import KIND, Q_S, ROUTES
from seird.seirsplus.history import History, series_of
from seird.seirsplus.live_nodes import LiveNodes
from seird.seirsplus.live_parameters import LiveParameters
from seird.seirsplus.naming import Naming

if TYPE_CHECKING:
    import pandas as pd


def _parameter(name: str) -> property:
    def get(model: "Attributes") -> Any:
        return model._parameters.get(name, model._engine)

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
    """Besides these: each parameter, the code of each state, and the series `numS` and so on."""

    _naming: ClassVar[Naming]
    _engine: Engine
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
    total_num_tested = _total("numTested")
    total_num_positive = _total("numPositive")

    def __init_subclass__(cls, naming: Naming | None = None, **options: Any) -> None:
        super().__init_subclass__(**options)
        if naming is None:
            return
        cls._naming = naming
        shown: dict[str, Any] = {name: code for name, (_, code) in naming.states.items()}
        shown |= {name: _parameter(inner) for name, inner in naming.parameters.items()}
        shown |= {alias: shown[name] for alias, name in naming.aliases.items() if name in shown}
        shown |= {name: _series(inner) for name, inner in series_of(naming).items()}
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
        return self._parameters.given["isolation_time"]

    @isolationTime.setter
    def isolationTime(self, value: Any) -> None:
        self.isolation_time = value

    @property
    def t(self) -> float:
        return self._engine.time

    @property
    def tseries(self) -> np.ndarray:
        return self._history.times()

    @property
    def tidx(self) -> int:
        return len(self._history.times()) - 1

    @property
    def numNodes(self) -> int:
        return len(self._parameters.labels)

    @property
    def degree(self) -> np.ndarray:
        return effective(self._parameters.values, "G").degrees[:, None]

    @property
    def degree_Q(self) -> np.ndarray:
        return effective(self._parameters.values, "G_Q").degrees[:, None]

    @property
    def testedInCurrentState(self) -> np.ndarray:
        return self._nodes.tested_in_state

    @property
    def timer_state(self) -> np.ndarray:
        """How long each node has been in its disease state."""
        self._nodes.send(self._engine, thorough=False)
        return _read_only((self.t - self._engine.system.nodes["entered"])[:, None])

    @property
    def timer_isolation(self) -> np.ndarray:
        self._nodes.send(self._engine, thorough=False)
        system = self._engine.system
        isolated = system.status & KIND >= Q_S
        return _read_only(np.where(isolated, self.t - system.nodes["isolated"], 0.0))

    @property
    def Xseries(self) -> np.ndarray:
        self._require("store_Xseries")
        return self._history.states()

    @property
    def infections(self) -> "pd.DataFrame":
        """Who infected whom: `time`, `node`, `route` and `infector`, with the nodes' labels."""
        import pandas as pd

        self._require("store_infections")
        log = self._engine.log
        log, labels = log[log["route"] >= 0], pd.Series(self._parameters.labels).convert_dtypes()
        return pd.DataFrame(
            {
                "time": log["time"],
                "node": labels.array.take(log["node"]),
                "route": np.array(ROUTES)[log["route"]],
                "infector": labels.array.take(log["infector"], allow_fill=True),
            }
        )

    def _require(self, option: str) -> None:
        if not getattr(self, option):
            raise AttributeError(f"this is kept only if the model is built with `{option}=True`")
