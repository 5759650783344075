"""What an estimator returns, and its text."""
