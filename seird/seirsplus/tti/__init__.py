"""Testing, tracing and isolation, day by day."""
