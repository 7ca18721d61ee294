"""A declared disease, person by person on a contact graph."""

from seird.models.individuals.model import Individuals

__all__ = ["Individuals"]
