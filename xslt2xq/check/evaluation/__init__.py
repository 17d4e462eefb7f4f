"""Evaluate XPath on the types of node that the input DTD allows."""
