"""Refuse the mistakes of a spec, naming the key, before any work starts."""
