"""The study file, validated."""

from routerisk.study.load import load_study
from routerisk.study.model import Study

__all__ = ["Study", "load_study"]
