"""Calls of transform() whose stylesheet is known when compiling, and so becomes a stage of the query."""
