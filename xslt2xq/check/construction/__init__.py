"""Run the templates on types of node, to build the summary graph of all that they can write."""
