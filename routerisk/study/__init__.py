"""The study file, validated."""

from routerisk.study.model import Study

__all__ = ["Study"]
