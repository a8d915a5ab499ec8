"""Line layers and other vector files, through GDAL."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from routerisk.arrays import Bools, Floats, Ints
from routerisk.errors import InputError
from routerisk.geodesy import LONLAT
from routerisk.network.lines import Objects
from routerisk.network.stations import Station, Stations
from routerisk.network.tags import NOT_FREIGHT_TRACK, Tags, column_name, text
from routerisk.network.tracks import (
    MAX_LINES,
    OSM_CREDIT,
    Marks,
    Tracks,
    mark_kind,
    refuse_above,
    tracks_of,
)
from routerisk.study.network import NetworkSpec

STATION_KINDS = ("station", "halt", "yard", "service_station", "junction", "stop")
_STRAIGHT_M = 1000.0
_OUTSIDE_CRS_DEG = 10.0
_NAME_KEYS = re.compile(
    r"(name|(alt|official|short|int|loc|uic|nat)_name)(_[a-z]{2,3}([-_]\w+)?)?|railway_ref"
)
_STATION_LAYER = re.compile("station|stop|halt", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Layer:
    """Features in longitude and latitude."""

    geometry: Objects
    columns: dict[str, Objects]
    warnings: tuple[str, ...]

    def texts(self, name: str) -> list[str]:
        """A column as text; all empty if there is no such column."""
        return [text(cell) for cell in self.columns.get(name, [None] * len(self.geometry))]


@contextmanager
def _gdal(path: Path) -> Iterator[Any]:
    import pyogrio
    from pyogrio.errors import DataLayerError, DataSourceError

    if not path.exists():
        raise InputError(
            f"{path}: no such file. Check the name; paths start at the study's folder."
        )
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield pyogrio
    except InputError:
        raise
    except (DataSourceError, DataLayerError, ValueError, shapely.errors.ShapelyError) as error:
        reason = str(error).split(";")[0].rstrip(".")
        raise InputError(
            f"{path}: can't be read as a map layer ({reason}). Check that the file is whole, or "
            "export it again as GeoPackage or GeoJSON."
        ) from error


def layer_types(path: Path) -> dict[str, str]:
    """The geometry type of each layer; empty for a plain table."""
    if path.suffix.lower() in (".geojson", ".json") and path.is_file():
        return {"": "Unknown"}  # Listing would parse the whole file once more.
    with _gdal(path) as pyogrio:
        return {str(name): kind or "" for name, kind in pyogrio.list_layers(path)}


def read_layer(path: Path, name: str = "", *, crs: str | None = None) -> Layer:
    """One layer, by default the first. ``crs`` overrules the file's."""
    with _gdal(path) as pyogrio:
        if path.suffix.lower() not in (".geojson", ".json"):
            count = pyogrio.read_info(path, layer=name or 0)["features"]
            refuse_above(path, count, MAX_LINES, "features")
        meta, _, wkb, cells = pyogrio.raw.read(
            path, layer=name or 0, force_2d=True, datetime_as_string=True
        )
        columns = dict(zip(map(column_name, meta["fields"]), cells, strict=True))
        if wkb is None:
            return Layer(np.full(len(cells[0]) if len(cells) else 0, None), columns, ())
        with np.errstate(invalid="ignore"):
            geometry = shapely.from_wkb(wkb, on_invalid="ignore")
    geometry, notes = to_lonlat(path, geometry, crs or meta["crs"])
    return Layer(geometry, columns, notes)


def to_lonlat(path: Path, geometry: Objects, crs: str | None) -> tuple[Objects, tuple[str, ...]]:
    """Bring shapes to WGS 84. Refuses coordinates that can't be in the system they claim."""
    xy = shapely.get_coordinates(geometry)
    if not len(xy):
        return geometry, ()
    if not np.isfinite(xy).all():
        raise InputError(f"{path}: some coordinates are not numbers. Repair the geometries.")
    system = _system(path, crs)
    if system is None or system.is_geographic:
        return _from_degrees(path, geometry, xy, system)
    to_degrees = Transformer.from_crs(system, LONLAT, always_xy=True)
    if not _within_use(system, np.stack(to_degrees.transform(*xy.T), axis=1)):
        swapped = _within_use(system, np.stack(to_degrees.transform(*xy.T[::-1]), axis=1))
        raise InputError(
            f"{path}: coordinates such as {xy[0, 0]:.7g}, {xy[0, 1]:.7g} lie far outside the area "
            f"of {system.name}. "
            + ("The axes look swapped; swap them back." if swapped else "Set the right system.")
        )
    unit_m = system.axis_info[0].unit_conversion_factor
    straight = shapely.segmentize(geometry, _STRAIGHT_M / unit_m)
    return shapely.transform(straight, to_degrees.transform, interleaved=False), ()


def _system(path: Path, crs: str | None) -> CRS | None:
    try:
        system = CRS.from_user_input(crs) if crs else None
        if system is None or not (system.is_geographic or system.is_projected):
            return None
        Transformer.from_crs(system, LONLAT)
    except ProjError as error:
        raise InputError(
            f'{path}: the coordinate system "{str(crs)[:60]}" is unknown. Give its code as '
            'network.crs, such as "EPSG:28992".'
        ) from error
    return None if system.name.startswith("Undefined") else system


def _from_degrees(
    path: Path, geometry: Objects, xy: Floats, system: CRS | None
) -> tuple[Objects, tuple[str, ...]]:
    east, north = np.abs(xy).max(axis=0)
    if east <= 90 < north <= 180:
        raise InputError(
            f"{path}: latitudes reach {north:.4g}, so the axes look swapped. Swap them back "
            "(longitude first), for example with QGIS's Swap X and Y coordinates."
        )
    if east > 180 or north > 90:
        problem = "claims to be in degrees" if system else "states no coordinate system"
        raise InputError(
            f"{path}: the layer {problem}, but has coordinates such as {xy[0, 0]:.7g}, "
            f"{xy[0, 1]:.7g}. Save it with its CRS (a shapefile needs its .prj), or for the "
            'network give network.crs or --crs, such as "EPSG:28992".'
        )
    if system is None:
        note = f"{path.name} states no coordinate system; it is read as longitude and latitude."
        return geometry, (note,)
    if not system.equals(LONLAT, ignore_axis_order=True):
        move = Transformer.from_crs(system, LONLAT, always_xy=True).transform
        geometry = shapely.transform(geometry, move, interleaved=False)
    return geometry, ()


def _within_use(system: CRS, lonlat: Floats) -> bool:
    if not np.isfinite(lonlat).all() or np.abs(lonlat[:, 1]).max() > 90:
        return False
    area = system.area_of_use
    if area is None or area.west > area.east:
        return True
    middle, bounds = np.median(lonlat, axis=0), np.reshape(area.bounds, (2, 2))
    return bool((np.abs(middle - np.clip(middle, *bounds)) < _OUTSIDE_CRS_DEG).all())


def line_parts(geometry: Objects) -> tuple[Floats, Ints, Ints]:
    """The vertices of all the lines in some features, each one's line, and each line's feature."""
    parts, row = shapely.get_parts(geometry, return_index=True)
    parts, within = shapely.get_parts(parts, return_index=True)
    is_line = shapely.get_dimensions(parts) == 1
    lonlat, owner = shapely.get_coordinates(parts[is_line], return_index=True)
    return lonlat, owner, row[within][is_line]


def wanted_rows(tags: Tags, track_types: tuple[str, ...]) -> Bools:
    """Rows of a layer or graph that may be freight track: a kind that we don't know is kept."""
    kinds = tags.kinds()
    barred = NOT_FREIGHT_TRACK - set(track_types)
    keep = {kind: not barred.intersection(kind.split(";")) for kind in set(kinds)}
    return np.array([keep[kind] for kind in kinds], dtype=bool)


def other_names(tags: dict[str, str]) -> tuple[str, ...]:
    """A station's names in other languages, its short and official names, and its code."""
    values = (value for key, value in tags.items() if _NAME_KEYS.fullmatch(column_name(key)))
    names = (name.strip() for value in values for name in value.split(";"))
    return tuple(dict.fromkeys(name for name in names if name and name != tags.get("name")))


def station_of(tags: dict[str, str], lon: float, lat: float) -> Station | None:
    """The station that a named point stands for, unless it serves only trams or a metro."""
    kind = tags.get("railway") or tags.get("fclass", "").removeprefix("railway_")
    light = ("subway", "light_rail", "tram", "monorail", "funicular", "miniature")
    is_light = tags.get("station") in light or any(tags.get(mode) == "yes" for mode in light)
    if (
        kind not in ("", *STATION_KINDS)
        or not (abs(lon) <= 180 and abs(lat) <= 90)
        or (is_light and tags.get("train") != "yes")
        or "yes" in (tags.get("disused"), tags.get("abandoned"))
    ):
        return None
    others = other_names(tags)
    name = tags.get("name") or next(iter(others), "")
    return Station(name, float(lon), float(lat), others) if name else None


def points_of(layer: Layer, rows: Bools) -> tuple[Stations, Marks]:
    """The stations and the marks among some features."""
    stations, marks = [], []
    for row in np.flatnonzero(rows & ~shapely.is_empty(layer.geometry)):
        lon, lat = shapely.get_coordinates(shapely.centroid(layer.geometry[row]))[0].tolist()
        tags = {key: text(cells[row]) for key, cells in layer.columns.items()}
        marks.append((lon, lat, mark_kind(tags.get("railway", ""), tags.get("railway_switch", ""))))
        stations.append(station_of(tags, lon, lat))
    return Stations.merged(filter(None, stations)), Marks.of(marks)


def read_stations(path: Path, name: str = "") -> Stations:
    """Named points, or the centres of named areas."""
    layer = read_layer(path, name)
    return points_of(layer, np.isin(shapely.get_dimensions(layer.geometry), (0, 2)))[0]


def read_lines(spec: NetworkSpec, types: dict[str, str]) -> Tracks:
    """A line layer, with any stations among its features or in a layer named for them."""
    path = spec.source
    layer = read_layer(path, _track_layer(spec, types), crs=spec.crs)
    lonlat, owner, row = line_parts(layer.geometry)
    tags = Tags(layer.columns, len(layer.geometry))
    wanted = wanted_rows(tags, spec.track_types)
    tracks = tracks_of(path, lonlat, owner, tags, wanted, row=row, drawn=wanted)
    stations, marks = points_of(layer, shapely.get_dimensions(layer.geometry) == 0)
    for name, kind in types.items():
        if "Point" in kind and _STATION_LAYER.search(name):
            stations = Stations.merged(stations.rows + read_stations(path, name).rows)
    return replace(
        tracks.warned(*layer.warnings),
        stations=stations,
        marks=marks,
        credit=OSM_CREDIT if {"osm_id", "osmid"} & set(layer.columns) else "",
    )


def _track_layer(spec: NetworkSpec, types: dict[str, str]) -> str:
    names = [name for name, kind in types.items() if re.search("Line|Curve|Unknown|Coll", kind)]
    if spec.layer in names or names == [""]:
        return spec.layer if spec.layer in names else ""
    likely = [name for name in names if re.search("rail|track", name, re.IGNORECASE)]
    if spec.layer is None and len(likely or names) == 1:
        return (likely or names)[0]
    if not names:
        raise InputError(f"{spec.source}: no layer of lines found. Give a file of railway lines.")
    raise InputError(
        f"{spec.source}: its line layers are {', '.join(names)}. Name the one that holds the "
        "track as network.layer, or with --layer."
    )
