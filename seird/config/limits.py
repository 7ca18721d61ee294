"""Bounds on a config, far above real use, so that a runaway one is refused within seconds."""

MAX_BYTES = 16_000_000
MAX_DEPTH = 40
MAX_VALUES = 1_000_000  # With aliases and `!listgen` written out.
MAX_UNIVERSES = 1_000_000
MAX_STEPS = 100_000_000
MAX_INTERVENTIONS = 200
MAX_PRIORS = 500  # Choices count too. Finding what their keys allow takes time by their square.
