"""Places, such as cities and regions, and the flows of people between them."""
