"""Count people once per place, not once per polygon.

The people around each point are summed into rings and sectors, in true metres from true north, on
the raster's own grid. Every outcome, class of weather and wind direction is then one column of a
sparse matrix product with those sums.
"""

from routerisk.risk.engine.columns import Columns, Pattern, blend, widest
from routerisk.risk.engine.count import Counts, count_tile, tile_of
from routerisk.risk.engine.rings import FINE, TURNS, Rings
from routerisk.risk.engine.workers import count_tiles

__all__ = [
    "FINE", "TURNS", "Columns", "Counts", "Pattern", "Rings", "blend", "count_tile",
    "count_tiles", "tile_of", "widest",
]  # fmt: skip
