"""The plots of `Individuals`, which are those of `Compartments` and of towns."""
