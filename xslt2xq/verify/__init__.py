"""Run the original stylesheet on an XSLT processor, and compare its result with the query's."""
