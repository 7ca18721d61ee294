"""Running: one universe or many, here or on a cluster, and again after an interruption."""
