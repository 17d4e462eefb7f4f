"""From the analysed stylesheet to the XQuery tree."""
