"""The network model for a script that steps it event by event, without a config or a runner.

`seird.seirsplus` imports this module and no other of the model, so the engine's arrays, status
bytes and log can change without it. `Epidemic` is the simulation, `Dynamics` its parameters, and
`History` its time series. A node's kind is the position of its state in `KINDS`.
"""

from seird.models.network.engine.quantities import GRAPHS
from seird.models.network.engine.states import FREE, INFECTIOUS, ISOLATED, KINDS, among
from seird.models.network.scripting.basic_engine import BasicRules
from seird.models.network.scripting.dynamics import Dynamics, read_value
from seird.models.network.scripting.epidemic import Epidemic
from seird.models.network.scripting.history import History
from seird.models.network.setup.checkpoints import as_changes, read_checkpoints, written_as
from seird.models.network.setup.keys import DYNAMICS, MODES, OPTIONAL
from seird.models.on_graph.first_states import check_initial

__all__ = [
    "DYNAMICS",
    "FREE",
    "GRAPHS",
    "INFECTIOUS",
    "ISOLATED",
    "KINDS",
    "MODES",
    "OPTIONAL",
    "BasicRules",
    "Dynamics",
    "Epidemic",
    "History",
    "among",
    "as_changes",
    "check_initial",
    "read_checkpoints",
    "read_value",
    "written_as",
]
