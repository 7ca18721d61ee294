"""The models, and the protocol that the rest of the framework knows them by."""
