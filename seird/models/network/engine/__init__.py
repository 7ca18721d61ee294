"""The state, and the kernels that run its events. Nothing here reads a config."""
