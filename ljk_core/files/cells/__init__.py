"""What single cells spell: numbers, dates, months and missing values."""
