"""Turning the parameters into the first state, and into what the engine reads."""
