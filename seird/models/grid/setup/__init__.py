"""From the parameters to the first state, and to what the engine reads."""
