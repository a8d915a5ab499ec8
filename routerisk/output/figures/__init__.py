"""Charts of results, as matplotlib figures that need no pyplot."""

from routerisk.output.figures.summary import overview

__all__ = ["overview"]
