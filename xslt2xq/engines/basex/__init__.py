"""Run a query on a BaseX server."""
