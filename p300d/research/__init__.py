"""These are the researcher's tools: importers, published methods and their comparison. The daemon never loads them."""
