"""Pure numpy models, in SI units, with no files or maps."""
