"""SEIRD: agents on a grid, who catch a disease from their neighbours."""

from seird.models.grid.model import SEIRD

__all__ = ["SEIRD"]
