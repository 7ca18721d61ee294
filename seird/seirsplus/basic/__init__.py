"""The two basic classes: SEIRS with tests and deaths, by equations and on a network."""
