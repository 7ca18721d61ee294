"""A fast, config-driven epidemic simulator. These names are public; all else is internal."""

import importlib
from typing import TYPE_CHECKING, Any

from seird.api import backtest, build, fit, load, optimise, run, sensitivity
from seird.errors import ConfigError, Notice, ParameterError, RunError
from seird.machine import capacity
from seird.version import __version__

if TYPE_CHECKING:
    from seird.analysis.run import Run
    from seird.config.legend import legend
    from seird.config.schema import Block, Count, InputFile, Probability, Rate
    from seird.files.text import read_text
    from seird.models.grid_model import GridModel
    from seird.models.network_model import NetworkModel
    from seird.models.parameters import Parameters
    from seird.models.people import Census, Outcomes
    from seird.models.protocol import Field, Layout, Model
    from seird.runner.interactive import Simulation
    from seird.seirsplus import ExtSEIRSNetworkModel
    from seird.space import CellManager, Selection
    from seird.viewer import live

optimize = optimise

# Imported on first use: numba and pydantic would keep `seird --help` waiting for a second.
_HOMES = {
    "Run": "seird.analysis.run",
    "legend": "seird.config.legend",
    "Block": "seird.config.schema",
    "Count": "seird.config.schema",
    "InputFile": "seird.config.schema",
    "Probability": "seird.config.schema",
    "Rate": "seird.config.schema",
    "read_text": "seird.files.text",
    "GridModel": "seird.models.grid_model",
    "NetworkModel": "seird.models.network_model",
    "Field": "seird.models.protocol",
    "Layout": "seird.models.protocol",
    "Model": "seird.models.protocol",
    "Census": "seird.models.people",
    "Outcomes": "seird.models.people",
    "Parameters": "seird.models.parameters",
    "Simulation": "seird.runner.interactive",
    "ExtSEIRSNetworkModel": "seird.seirsplus",
    "CellManager": "seird.space",
    "Selection": "seird.space",
    "live": "seird.viewer",
}

__all__ = [
    "Block",
    "CellManager",
    "Census",
    "ConfigError",
    "Count",
    "ExtSEIRSNetworkModel",
    "Field",
    "GridModel",
    "InputFile",
    "Layout",
    "Model",
    "NetworkModel",
    "Notice",
    "Outcomes",
    "ParameterError",
    "Parameters",
    "Probability",
    "Rate",
    "Run",
    "RunError",
    "Selection",
    "Simulation",
    "__version__",
    "backtest",
    "build",
    "capacity",
    "fit",
    "legend",
    "live",
    "load",
    "optimise",
    "optimize",
    "read_text",
    "run",
    "sensitivity",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'seird' has no attribute {name!r}")
    return getattr(importlib.import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
