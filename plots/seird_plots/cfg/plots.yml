# The default plots of any model. Its own file adds to these, or replaces them by name.

densities:
  based_on: densities

densities.mv:
  based_on: densities.mv

outcomes.mv:
  based_on: outcomes.mv
