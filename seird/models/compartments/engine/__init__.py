"""The state of a declared model, and the kernels that step it. It reads no config."""
