"""What the models on a contact graph share: people, clocks, the event queue, tests and R0."""
