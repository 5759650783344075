"""Trends and level shifts."""
