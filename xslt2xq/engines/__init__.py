"""Run a compiled query on Saxon or BaseX."""
