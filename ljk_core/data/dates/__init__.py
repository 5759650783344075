"""When a series' values were observed: reading times, their order, and their calendar."""
