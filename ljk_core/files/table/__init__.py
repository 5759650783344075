"""From text to one parsed table, with the names of its columns and the line of each row."""
