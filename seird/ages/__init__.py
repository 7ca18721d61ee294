"""Ages and contact matrices, for every model that has them."""
