"""Tables of estimates: one row for each series, or for each window of one."""
