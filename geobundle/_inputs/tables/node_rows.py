"""Several rows that are one node: the parts of a zone, or the members of a group."""

import re
from collections.abc import Hashable

import geopandas
import numpy as np
import pandas as pd
import shapely

from geobundle._base.errors import InputError
from geobundle._base.wording import counted, listed, shown
from geobundle._inputs.evidence import Doubt
from geobundle._inputs.tables.ids import id_texts
from geobundle._model.table import Table


def one_row_each(
    frame: geopandas.GeoDataFrame, node_ids: np.ndarray, nodes: Table
) -> tuple[geopandas.GeoDataFrame, np.ndarray]:
    """Unites the rows that share an id. Also returns each old row's place among the new ones."""
    rows, ids = pd.factorize(node_ids)
    if len(ids) == len(rows):
        return frame, rows
    shapes = frame.geometry.to_numpy()
    first = np.unique(rows, return_index=True)[1]
    united, rivals, namesakes = shapes[first], {}, []
    for node, members in _members(rows).items():
        parts = shapes[members][~shapely.is_missing(shapes[members])]
        if (shapely.get_dimensions(parts) == 2).all():
            united[node] = _union(parts)
            namesakes += [ids[node]] * _are_namesakes(frame.iloc[members], parts)
        elif shapely.equals_exact(parts, parts[0]).all():
            united[node] = parts[0]
        else:
            rivals[ids[node]] = members[1]
    if rivals:
        raise InputError(
            f"node ids must be unique, but {nodes.name} repeats {listed(rivals, 10)} at different "
            f"positions (see {nodes.where(next(iter(rivals.values())))})"
        )
    repeated = ids[np.bincount(rows) > 1]
    nodes.notes.append(f"rows that share an id are one node: {listed(repeated)}")
    if namesakes:
        nodes.notes.append(
            Doubt(
                f"{nodes.name} has zones far apart that share the ids {listed(namesakes)}, and "
                "each id was drawn as one node. If they are different places, name columns that "
                "tell them apart, with node_id= (--node-id A,B) and likewise origin= and "
                "destination=, or leave those that are not meant out of the layer"
            )
        )
    kept = frame.iloc[first].copy()
    kept[frame.geometry.name] = geopandas.array.from_shapely(united, crs=frame.crs)
    return kept, rows


def grouped(
    frame: geopandas.GeoDataFrame, label: Hashable, traffic: np.ndarray, notes: list[str]
) -> tuple[geopandas.GeoDataFrame, np.ndarray]:
    """A node for each value in the column, and each old row's place among them, or -1.

    Zones are united. Points meet in the middle of their ``traffic``.
    """
    texts, shapes = id_texts(frame[label]), frame.geometry.to_numpy()
    rows, ids = pd.factorize(np.where(texts == "", np.array(None), texts))
    if not len(ids):
        raise InputError(f"group: column {shown(label)} of the nodes is empty")
    united = np.full(len(ids), None, dtype=object)
    wraps = frame.crs is not None and frame.crs.is_geographic
    placed = np.flatnonzero((rows >= 0) & ~shapely.is_missing(shapes) & ~shapely.is_empty(shapes))
    for node, members in pd.Series(placed).groupby(rows[placed]):
        parts = shapes[members]
        if (shapely.get_dimensions(parts) == 2).all():
            united[node] = _union(parts)
            continue
        xy = shapely.get_coordinates(shapely.centroid(parts))
        if wraps:
            xy[:, 0] -= 360 * np.round((xy[:, 0] - xy[0, 0]) / 360)
        weights = traffic[members] if traffic[members].any() else None
        united[node] = shapely.points(np.average(xy, axis=0, weights=weights))
    columns = {"id": ids, "nodes": np.bincount(rows[rows >= 0])}
    short = [re.sub(r" \(.*\)$", "", text) for text in ids]  # "Bristol town (Bristol, RI)"
    if short != list(ids) and len(set(short)) == len(short):
        columns["name"] = short
    note = f"{counted(len(rows), 'node')} became {len(ids):,}, one for each {shown(label)}"
    notes.append(note + (f"; {(rows < 0).sum():,} have none" if (rows < 0).any() else ""))
    return geopandas.GeoDataFrame(columns, geometry=united, crs=frame.crs), rows


def _are_namesakes(rows: pd.DataFrame, zones: np.ndarray) -> bool:
    """Whether zones lie further apart than they are wide, with nothing else to show them one.

    The islands of one country agree in their other texts.
    """
    if len(zones) < 2:
        return False
    texts = [
        id_texts(rows.iloc[:, j])
        for j, kind in enumerate(rows.dtypes)
        if kind.kind == "O" and kind.name != "geometry"
    ]
    if sum(len(set(column)) == 1 for column in texts) > max(1, len(texts) / 2):
        return False
    widths = 2 * shapely.minimum_bounding_radius(zones)
    return bool(shapely.distance(zones, zones[np.argmax(widths)]).max() > widths.max())


def _members(rows: np.ndarray) -> dict[int, np.ndarray]:
    shared = np.flatnonzero(np.bincount(rows)[rows] > 1)
    return {node: group.to_numpy() for node, group in pd.Series(shared).groupby(rows[shared])}


def _union(parts: np.ndarray) -> shapely.Geometry | None:
    valid = shapely.make_valid(parts, method="structure", keep_collapsed=False)
    return shapely.union_all(valid) if len(parts) else None
