"""The study file, validated.

The whole schema is built only when it is asked for, so that ``routerisk hazard`` can use one
section alone and start at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = ["Study", "load_study"]

if TYPE_CHECKING:
    from routerisk.study.load import load_study
    from routerisk.study.model import Study
else:

    def __getattr__(name: str) -> object:
        if name in __all__:
            return getattr(import_module("routerisk.study.load"), name)
        raise AttributeError(name)
