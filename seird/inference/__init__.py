"""Fitting and sensitivity. Both are clients of the runner, and step no model themselves."""
