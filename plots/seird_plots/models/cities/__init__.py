"""The plots of the city model, `CitySIR`."""
