"""From a pipeline's graph to the AST of a stylesheet that does the same."""
