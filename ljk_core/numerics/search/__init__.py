"""Searches for the modes of a likelihood."""
