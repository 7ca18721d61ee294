"""The grid's state, and the kernels that step it. Nothing here reads a config."""
