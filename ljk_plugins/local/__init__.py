"""What the local Whittle estimators are computed by."""
