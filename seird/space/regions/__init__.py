"""Regions and the commuters between them: their keys, their people, and who spends time where."""
