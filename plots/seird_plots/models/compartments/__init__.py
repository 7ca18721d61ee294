"""The plots of the declared model, `Compartments`."""
