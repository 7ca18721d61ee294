"""From the config to cities and travel. Files are read here."""
