"""The study's ``[network]`` table."""

from typing import Literal

from routerisk.study.base import LatLon, Place, Positive, Section, StudyPath


class Area(Section):
    """Ground to keep out of."""

    file: StudyPath
    """Any layer of points, lines or polygons that GDAL reads."""


Avoid = Place | Area
__all__ = ["Avoid", "LatLon", "NetworkSpec"]


class NetworkSpec(Section):
    """The railway."""

    source: StudyPath
    """OSM XML, PBF or JSON, osmnx GraphML, a saved network, or any line layer GDAL reads."""
    speed_kmh: Positive = 80
    """Where the track has no limit."""
    turns: Literal["rail", "free"] = "rail"
    """``free`` is for schematic networks whose angles mean nothing."""
