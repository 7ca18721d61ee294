"""The exact stochastic simulation: its arrays, and the kernels that run its events.

Nothing here reads a config. A person is in a slot of the declaration's Markov chain, and a term is
what one contagious neighbour adds to their rate of infection along one edge.
"""
