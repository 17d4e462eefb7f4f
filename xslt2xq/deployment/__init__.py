"""Pack a library module, with the documents that it looks things up in, for a database to install."""
