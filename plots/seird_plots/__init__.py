"""Plots and animations of a run, as a YAML plot config asks for them."""

from seird_plots.drawing import PlotError, PlotResult, check, plot

__all__ = ["PlotError", "PlotResult", "check", "plot"]
