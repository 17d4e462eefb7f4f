"""XPath expressions and function calls, and the values that instructions take."""
