"""Runs Utopia's SEIRD program on the same parameters as ours, and times it."""

import subprocess
import tempfile
from pathlib import Path

import yaml

from tests.benchmarks.measure import seconds
from tests.reference.grid_setup import parameters

_ONLY_OURS = ("rules", "write_fields", "cluster_kinds")


def _without_none(tree):
    if not isinstance(tree, dict):
        return tree
    return {key: _without_none(value) for key, value in tree.items() if value is not None}


def write_config(folder, config, num_steps, seed=42):
    """The file that the program takes as its argument. It writes `data.h5` beside it."""
    block = _without_none(parameters(config).model_dump())
    if block["cell_manager"]["neighborhood"]["distance"] == 1:
        del block["cell_manager"]["neighborhood"]["distance"]
    path = Path(folder) / "utopia.yml"
    content = {
        "output_path": str(path.with_name("data.h5")),
        "seed": seed,
        "num_steps": num_steps,
        "write_every": 1,
        "monitor_emit_interval": 1e6,
        "log_levels": dict.fromkeys(("core", "data_io", "model"), "error"),
        "SEIRD": {key: value for key, value in block.items() if key not in _ONLY_OURS},
    }
    path.write_text(yaml.safe_dump(content), encoding="utf-8")
    return path


def run(binary, config_file):
    subprocess.run([binary, config_file], check=True, stdout=subprocess.DEVNULL)


def process_seconds(binary, config, num_steps, seed=42):
    with tempfile.TemporaryDirectory() as folder:
        config_file = write_config(folder, config, num_steps, seed)
        return seconds(lambda: run(binary, config_file))


def stepping_seconds(binary, config, num_steps):
    """Without grid output, and less the time that the program takes to set up."""
    config = config | {"write_ca_data": False}
    return process_seconds(binary, config, num_steps) - process_seconds(binary, config, 0)
