"""Plots and animations of a run, as a YAML plot config asks for them, and its report."""

from seird_plots.drawing import PlotError, PlotResult, check, plot
from seird_plots.notebook import Picture, picture
from seird_plots.reporting import report

__all__ = ["Picture", "PlotError", "PlotResult", "check", "picture", "plot", "report"]
