"""The benchmark: compiled queries beside XSLT processors, on XSLTMark or on cases of our own."""
