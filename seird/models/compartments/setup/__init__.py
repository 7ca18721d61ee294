"""From the declaration in a config to the arrays that the engine reads."""
