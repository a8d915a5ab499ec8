"""Charts of results, as matplotlib figures that need no pyplot."""
