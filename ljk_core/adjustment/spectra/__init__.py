"""The memory that terms are judged against."""
