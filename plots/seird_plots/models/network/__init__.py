"""The plots of the network model, `ExtSEIRS`."""
