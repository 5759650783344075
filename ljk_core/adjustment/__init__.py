"""Trend, seasons, level shifts and outliers, found jointly with the memory."""
