"""Test the summary graph against the output DTD."""
