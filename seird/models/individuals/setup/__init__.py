"""From the config to the people, their first states, and the tables that the engine reads."""
