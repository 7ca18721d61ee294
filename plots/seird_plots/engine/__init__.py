"""Turning a plot config into files, through dantro. Only the drawing processes import this."""
