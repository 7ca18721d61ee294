"""The cities' state, and the kernels that simulate a day. Nothing here reads a config."""
