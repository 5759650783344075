"""The sections of the page on speed and memory. Each module has a `measure`."""
