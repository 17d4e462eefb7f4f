"""Rewrites of the XQuery tree, one to a module."""
