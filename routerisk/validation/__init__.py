"""The models against published figures and field trials."""

from routerisk.validation.case import Case
from routerisk.validation.result import Validation, validate

__all__ = ["Case", "Validation", "validate"]
