"""From YAML text to checked parameters, with errors that point back at the text."""
