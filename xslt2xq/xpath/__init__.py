"""XPath 3.1: expression nodes, parsing and function signatures."""
