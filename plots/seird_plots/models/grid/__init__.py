"""The plots of the grid model, `SEIRD`."""
