"""Small trip logs, and ways to cut them up."""

import warnings

import geopandas
import numpy as np
import pandas as pd
import shapely

import geobundle

TOWNS = np.array([[2.35, 48.86], [13.4, 52.52], [12.5, 41.9], [-3.7, 40.42]])
ZONES = geopandas.GeoDataFrame(
    {"code": ["FR", "DE", "IT"]}, geometry=shapely.buffer(shapely.points(TOWNS[:3]), 1), crs=4326
)
CASES = {
    "ids": {"nodes": pd.DataFrame(TOWNS, [f"s{n}" for n in range(4)], ["lon", "lat"])},
    "stations": {},
    "zones": {"zones": ZONES},
    "clusters": {"clusters": 7},
}


def messy_log(count=600, seed=0):
    """With gaps in every column, ends at 0,0, and weights whose float sum depends on the order."""
    random = np.random.default_rng(seed)
    log = pd.DataFrame({"year": random.choice([2019, 2020], count)})
    log["fare"] = random.random(count) * 10.0 ** random.integers(-3, 9, count)
    for side in ("start", "end"):
        town = random.integers(0, len(TOWNS), count)
        xy = TOWNS[town] + random.normal(0, 0.1, (count, 2))
        xy[random.random(count) < 0.02] = 0
        log[f"{side}_station_id"] = [f"s{number}" for number in town]
        log[f"{side}_station_name"] = [f'Gare "{number}",\nSüd' for number in town]
        log[f"{side}_lon"], log[f"{side}_lat"] = xy.T
    return log.mask(random.random(log.shape) < 0.02)


def between(origins, destinations, axes=("lon", "lat")):
    names = [f"{side}_{axis}" for side in ("start", "end") for axis in axes]
    return pd.DataFrame(np.hstack([origins, destinations]), columns=names)


def aggregated(trips, **options):
    """The flows, the nodes, and the warnings without the rows that they point to."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        flows, nodes = geobundle.aggregate(trips, **options)
    ours = [str(one.message) for one in caught if one.category is geobundle.GeobundleWarning]
    clauses = [clause for message in ours for clause in message.split("; ")]
    return flows, nodes, [clause.partition(", first on")[0] for clause in clauses]


def assert_same(found, expected):
    pd.testing.assert_frame_equal(found[0], expected[0], check_exact=True)
    pd.testing.assert_frame_equal(found[1].to_wkb(), expected[1].to_wkb(), check_exact=True)
    assert found[2] == expected[2]


def rows(flows):
    return flows.astype(object).where(flows.notna(), None).to_numpy().tolist()
