"""Run a query on Saxon, in this process."""
