"""People counted by compartment and age, in a model that the config declares."""

from seird.models.compartments.model import Compartments

__all__ = ["Compartments"]
