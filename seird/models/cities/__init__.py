"""People who travel between cities, after the SIR example of Agents.jl."""

from seird.models.cities.model import CitySIR

__all__ = ["CitySIR"]
