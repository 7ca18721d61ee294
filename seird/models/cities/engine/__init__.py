"""The state, and the kernels that live a day. Nothing here reads a config."""
