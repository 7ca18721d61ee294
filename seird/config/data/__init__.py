"""`data`: what was observed, how it is read, and what in a model it stands for."""
