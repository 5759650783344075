"""One checked series, whatever it came from: its time index, gaps and transforms."""
