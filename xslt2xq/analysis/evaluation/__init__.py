"""Expressions that are made at run time: which are known now, and what the others can see."""
