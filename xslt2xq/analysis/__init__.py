"""What is known before running: scopes, static types, and the flow between templates."""
