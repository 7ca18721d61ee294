"""Contact graphs as arrays: from files, from generators, and from other libraries' objects."""
