"""From a program and its sources to results: what the commands and the Python interface share."""
