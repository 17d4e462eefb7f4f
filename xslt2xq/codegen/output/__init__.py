"""Serialization, and how results leave the query."""
