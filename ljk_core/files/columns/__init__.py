"""What a table's columns hold: times, identifiers or values."""
