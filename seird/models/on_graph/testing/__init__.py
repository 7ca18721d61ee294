"""Tests and tracing with a capacity and with delays. They act once a step."""
