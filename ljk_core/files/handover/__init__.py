"""From a series as the file has it to the checked series of `ljk_core.data`."""
