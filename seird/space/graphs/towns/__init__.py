"""Towns: people with ages, in households, classes and workplaces."""
