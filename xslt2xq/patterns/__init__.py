"""Patterns: their parts, default priorities, reversal and match sets."""
