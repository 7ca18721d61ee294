"""The network model behind the interface of the package seirsplus."""

from seird.seirsplus.model import ExtSEIRSNetworkModel

__all__ = ["ExtSEIRSNetworkModel"]
