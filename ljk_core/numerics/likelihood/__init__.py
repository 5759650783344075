"""The exact and Whittle likelihoods."""
