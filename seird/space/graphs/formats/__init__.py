"""A reader for each format of contacts. Each gives `Links`."""
