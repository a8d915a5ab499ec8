"""The study's ``[[site]]`` tables."""

from routerisk.study.base import LatLon, NonNegative, Section


class SiteSpec(Section):
    """A yard, siding, storage tank or installation."""

    name: str
    """Shown in results."""
    at: LatLon
    """Where it is."""
    cargo: str
    """What it holds."""
    accidents_per_year: NonNegative | None = None
    """How often it has an accident."""
