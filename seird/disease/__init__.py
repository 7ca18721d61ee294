"""The declared disease, from its schema to plain arrays and R0. It knows no engine."""
