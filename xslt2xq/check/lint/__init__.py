"""Warnings: what is unused, what conflicts, and what no valid input reaches."""
