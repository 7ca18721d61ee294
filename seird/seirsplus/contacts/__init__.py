"""Generators of contact networks."""
