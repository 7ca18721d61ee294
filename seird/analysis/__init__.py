"""Making sense of stored runs: loading, summaries, comparisons and export."""
