"""What a DTD, an XML Schema or a RELAX NG schema allows, as one model, and a reader for each."""
