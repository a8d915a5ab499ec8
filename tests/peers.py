"""The polygon way: one shapely polygon for each place, summed by exactextract."""

import numpy as np
import rasterio
import shapely
from exactextract import exact_extract
from exactextract.raster import NumPyRasterSource
from pyproj import Transformer

from tests.builders import GEOD


def polygon_sums(raster, shape, lonlat, wind_from_deg=270):
    """People under a shape (metres, wind along +x) laid at each position."""
    x, y = np.array(shape.exterior.coords).T
    azimuth = wind_from_deg + 180 - np.degrees(np.arctan2(y, x))
    lon, lat, _ = GEOD.fwd(
        *np.broadcast_arrays(lonlat[:, :1], lonlat[:, 1:], azimuth, np.hypot(x, y))
    )
    with rasterio.open(raster) as source:
        grid_xy = Transformer.from_crs(4326, source.crs, always_xy=True).transform(lon, lat)
        polygons = shapely.polygons(np.stack(grid_xy, axis=-1))
        features = [{"type": "Feature", "geometry": p.__geo_interface__} for p in polygons]
        people = NumPyRasterSource(np.nan_to_num(source.read(1)), *source.bounds)
    return np.array([f["properties"]["sum"] for f in exact_extract(people, features, "sum")])
