"""What in a series makes an estimate of d doubtful. `findings.py` is the way in."""
