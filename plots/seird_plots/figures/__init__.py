"""The plot functions that every model can use, and their parts."""
