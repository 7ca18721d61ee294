"""From the config to nodes, graphs and values. Files are read here."""
