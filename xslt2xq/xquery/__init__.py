"""The XQuery tree: its rewrites, the linker and the printer."""
