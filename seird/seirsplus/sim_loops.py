"""Stands in for `seirsplus.sim_loops`."""

import pickle
import time

import numpy

from seird.seirsplus.tti.loop import run_tti_sim

__all__ = ["numpy", "pickle", "run_tti_sim", "time"]  # Scripts count on a star import for these.
