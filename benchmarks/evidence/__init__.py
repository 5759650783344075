"""Scripts that write the manual's tables on accuracy and agreement, and its figures."""
