"""seird behind the interface of the package seirsplus.

The modules `models`, `networks`, `sim_loops` and `utilities` are public, and stand in for those of
the same names.
"""

from seird.seirsplus.extended import ExtSEIRSNetworkModel

__all__ = ["ExtSEIRSNetworkModel"]
