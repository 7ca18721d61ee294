"""The HDF5 layout and the run folder: writing them, reading them, and Utopia's files."""
