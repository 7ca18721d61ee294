"""Maps and heat maps of places, be they cities or regions."""
