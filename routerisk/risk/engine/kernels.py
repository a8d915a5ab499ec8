"""The engine's compiled loops. Each runs across a block of points, so that it vectorises."""

import numpy as np

from routerisk.arrays import Floats, Ints
from routerisk.compiled import compiled


@compiled
def gather(
    pyramid: Floats,
    level_start: Ints,
    level_width: Ints,
    cell: Ints,
    frame: Floats,
    east_m: Floats,
    north_m: Floats,
    first_sample: Ints,
    bin_level: Ints,
    area_m2: Floats,
    people: Floats,
) -> None:
    """Fill ``people`` (bin, point) from a pyramid of mean people per raster cell.

    ``cell`` is each point's column and row in the window. ``frame`` holds its place within that
    cell, the columns and rows per metre east and north, and the cells per square metre.
    """
    points = people.shape[1]
    index = np.empty(points, np.uint32)
    for bin_ in range(people.shape[0]):
        level = np.int32(bin_level[bin_])
        start, width = np.int32(level_start[level]), np.int32(level_width[level])
        share = np.float32(area_m2[bin_] / (first_sample[bin_ + 1] - first_sample[bin_]))
        for p in range(points):
            people[bin_, p] = 0
        for sample in range(first_sample[bin_], first_sample[bin_ + 1]):
            east, north = east_m[sample], north_m[sample]
            for p in range(points):
                right = np.floor(frame[0, p] + frame[2, p] * east + frame[4, p] * north)
                down = np.floor(frame[1, p] + frame[3, p] * east + frame[5, p] * north)
                column = np.int32(cell[0, p] + np.int32(right)) >> level
                row = np.int32(cell[1, p] + np.int32(down)) >> level
                index[p] = start + row * width + column
            for p in range(points):
                people[bin_, p] += pyramid[index[p]]
        for p in range(points):
            people[bin_, p] *= share * frame[6, p]


@compiled
def multiply(
    people: Floats,
    start: Ints,
    bins: Ints,
    chance: Floats,
    pattern: Ints,
    turn: Ints,
    turned: Ints,
    product: Floats,
) -> None:
    """Add to ``product`` (column, point) the people under each turned pattern."""
    points = people.shape[1]
    for column in range(len(pattern)):
        moved, total = turned[turn[column]], product[column]
        first, end = start[pattern[column]], start[pattern[column] + 1]
        fours_end = end - (end - first) % 4
        for k in range(first, fours_end, 4):  # four at a time saves loads and stores of the total
            a, b = moved[bins[k]], moved[bins[k + 1]]
            c, d = moved[bins[k + 2]], moved[bins[k + 3]]
            wa, wb, wc, wd = chance[k], chance[k + 1], chance[k + 2], chance[k + 3]
            for p in range(points):
                total[p] += (wa * people[a, p] + wb * people[b, p]) + (
                    wc * people[c, p] + wd * people[d, p]
                )
        for k in range(fours_end, end):
            a, wa = moved[bins[k]], chance[k]
            for p in range(points):
                total[p] += wa * people[a, p]


@compiled
def tally(
    deaths: Floats,
    source: Ints,
    probability: Floats,
    per_year: Floats,
    rung_of: Ints,
    by_rung: Floats,
    by_deaths: Floats,
    worst: Floats,
) -> None:
    """Add up how often each row's ``deaths`` (row, column) happen, by rung and by whole number.

    A column is one weather of the footprint ``source``, which happens ``per_year`` (row, source).
    """
    for row in range(deaths.shape[0]):
        for column in range(deaths.shape[1]):
            frequency = per_year[row, source[column]] * probability[column]
            if frequency > 0:
                worst[row] = max(worst[row], deaths[row, column])
                whole = int(deaths[row, column])
                if whole > 0:
                    by_deaths[whole] += frequency
                    by_rung[row, rung_of[whole]] += frequency
