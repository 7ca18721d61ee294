"""Simulations with fixed seeds, for R0 where there is no formula. They use the engine as it is."""
