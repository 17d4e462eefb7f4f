"""Find a stylesheet's faults before it runs."""
