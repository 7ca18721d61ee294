"""From a config to the universes that it asks for, every one checked before any runs."""
