"""The ARFIMA model: filters, autocovariances and simulation."""
