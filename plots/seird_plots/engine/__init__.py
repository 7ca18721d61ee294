"""From a plot config to files, through dantro. Imported in the drawing processes only."""
