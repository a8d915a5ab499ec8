"""The verbs and their results. The package's top level exports them."""
