"""Choosing the template rule for an item, with two strategies for testing patterns."""
