"""The estimators that regress a statistic of windows on their size, both in logarithms."""
