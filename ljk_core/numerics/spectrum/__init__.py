"""The periodogram, bandwidths and the estimates that rest on them alone."""
