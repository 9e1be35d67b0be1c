"""Nodes from a log that gives each end both an id and a position."""

import geopandas
import numpy as np
import pandas as pd
import pyarrow as pa

from geobundle._aggregate.log.chunk_values import decoded, is_empty, keys
from geobundle._aggregate.log.trip_columns import TripColumns
from geobundle._aggregate.nodes.position_sample import sample_tally
from geobundle._aggregate.nodes.vectors import to_vectors
from geobundle._aggregate.tally.summary import Summary, sums_by
from geobundle._inputs.tables.coordinates import to_points
from geobundle._model.table import Table

_POSITIONS_A_STATION = 32


def station_summary(
    chunk: Table, columns: TripColumns, ends: list[pa.DictionaryArray], xy: np.ndarray
) -> Summary:
    ids, xy = pa.concat_arrays(ends), xy.reshape(-1, 2)
    known = ~np.isnan(xy[:, 0]) & ~is_empty(ids)
    axes = {"x": xy[known, 0], "y": xy[known, 1]}
    summary = {"positions": sample_tally(axes, _POSITIONS_A_STATION, ids.filter(pa.array(known)))}
    if columns.names:
        names = pa.concat_arrays([keys(chunk, label) for label in columns.names])
        count = np.ones(len(ids), dtype=np.int64)
        summary["names"] = sums_by(["id", "name"], {"id": ids, "name": names, "count": count})
    return summary


def station_nodes(ids: list[str], summary: Summary, columns: TripColumns) -> geopandas.GeoDataFrame:
    """Each station under its most frequent name, with no geometry if the log never places it."""
    nodes = pd.DataFrame({"id": ids})
    if columns.names:
        names = summary["names"].table.to_pandas().astype({"id": str, "name": str})
        names = names[names["name"] != ""]
        names = names.sort_values(["count", "name"], ascending=[False, True]).drop_duplicates("id")
        nodes["name"] = nodes["id"].map(names.set_index("id")["name"])
    placed = _medoids(summary["positions"].table, columns).reindex(ids)
    return geopandas.GeoDataFrame(nodes, geometry=to_points(placed.to_numpy(), columns.crs))


def _medoids(sample: pa.Table, columns: TripColumns) -> pd.DataFrame:
    """Of each station's positions, the one nearest to all its trips: outliers do not move it."""
    codes, ids = decoded(sample["id"])
    order = np.argsort(codes, kind="stable")
    xy = np.column_stack([sample["x"], sample["y"]])[order]
    codes, counts = codes[order], sample["count"].to_numpy()[order]
    vectors, distance = to_vectors(xy, columns.crs), np.zeros(len(xy))
    for step in range(1, _POSITIONS_A_STATION):
        one = np.flatnonzero(codes[step:] == codes[:-step])
        other = one + step
        apart = np.linalg.norm(vectors[one] - vectors[other], axis=1)
        distance[one] += apart * counts[other]
        distance[other] += apart * counts[one]
    order = np.lexsort((distance, codes))
    found, first = np.unique(codes[order], return_index=True)
    return pd.DataFrame(xy[order[first]], index=[ids[code] for code in found])
