"""The exact stochastic simulation: its arrays, and the kernels that run its events.

Nothing here reads a config. Exposure has three sources among the nodes (symptomatic, subclinical
and isolated), and a term is what one infectious neighbour adds to a node's rate of exposure.
"""
