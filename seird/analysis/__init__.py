"""Reading stored runs: labelled arrays, tables, comparisons, caveats and export."""
