"""Where the series lie in a table: down columns, one under another, in a grid or along rows."""
