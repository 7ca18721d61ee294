"""A folder for each model, found by the names of its plot configs.

`<Model>_base_plots.yml` holds its colours and bases, and `<Model>_plots.yml` its default plots.
Beside them lie its `operations.py` for the DAG, and a file for each plot function of its own.
"""
