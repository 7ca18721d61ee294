"""ExtSEIRS: people on a contact network, in continuous time."""

from seird.models.network.model import ExtSEIRS

__all__ = ["ExtSEIRS"]
