"""What is worked out once for a tree, so that using it is not a search."""
