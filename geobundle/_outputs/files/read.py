"""Reading back a GeoPackage that geobundle wrote."""

import os
import re
from itertools import chain
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import pyogrio
import shapely

from geobundle._base.errors import InputError
from geobundle._base.gdal_paths import plain_path
from geobundle._base.process import keeping_warning_filters
from geobundle._model.corridor_graph import CorridorGraph
from geobundle._model.drawable import numbers_in
from geobundle._model.flow_map import FlowMap
from geobundle._outputs.files.database import is_database
from geobundle._outputs.files.fields import Field, from_fields
from geobundle._outputs.files.manifest import (
    DRAWN_LINE,
    HUB_LINKS,
    MAP_TOTALS,
    TABLES,
    Manifest,
    from_metadata,
)
from geobundle._outputs.files.ogr import GDAL_ERRORS

_FID = re.compile("[0-9]{1,19}")


@keeping_warning_filters()
def read_flow_map(path: str | os.PathLike[str]) -> FlowMap:
    path = Path(path).expanduser()
    if not path.is_file():
        raise InputError(f"there is no file {path}")
    try:
        if not is_database(path):
            raise InputError(f"{path} is not a GeoPackage, the only format that can be read back")
        with plain_path(path) as source:
            present = set(pyogrio.list_layers(source)[:, 0])
            if TABLES["flows"] not in present:
                raise InputError(f"{path} holds no flow map: it has no layer named 'flows'")
            metadata = pyogrio.read_info(source, layer=TABLES["flows"])["layer_metadata"]
        manifest = from_metadata(metadata or {}, path)
        for role in ("nodes", "bundles"):
            if TABLES[role] not in present:
                raise InputError(f"the layer {TABLES[role]!r} has been removed from {path}")
        stored = {
            role: _read_layer(path, TABLES[role])
            for role in manifest.fields
            if role != "lanes" and TABLES.get(role) in present
        }
        return _assemble(stored, manifest)
    except (*GDAL_ERRORS, OSError) as error:
        raise InputError(f"cannot read {path}: {error}") from error
    except KeyError as error:
        raise InputError(f"the field {error} has been removed from {path}") from error


def _read_layer(path: Path, layer: str) -> tuple[pd.DataFrame, geopandas.GeoSeries]:
    """The fields, indexed by feature id, and the geometry."""
    with plain_path(path) as source:
        meta, arrow = pyogrio.read_arrow(source, layer=layer, return_fids=True)
    if not meta["geometry_name"]:
        raise InputError(f"the layer {layer!r} of {path} has lost its geometry")
    try:
        geometry = shapely.from_wkb(arrow[meta["geometry_name"]].to_numpy(zero_copy_only=False))
    except (shapely.errors.ShapelyError, NotImplementedError) as error:
        raise InputError(
            f"the layer {layer!r} of {path} has a curved or broken geometry: {error}"
        ) from error
    single = shapely.get_num_geometries(geometry) == 1  # a layer has one type, so all are Multi
    geometry[single] = shapely.get_geometry(geometry[single], 0)
    table = arrow.drop_columns(meta["geometry_name"]).to_pandas(integer_object_nulls=True)
    return table.set_index(meta["fid_column"]), geopandas.GeoSeries(geometry, crs=meta["crs"])


def _assemble(
    stored: dict[str, tuple[pd.DataFrame, geopandas.GeoSeries]], manifest: Manifest
) -> FlowMap:
    flows, nodes, links = stored["flows"][0], stored["nodes"][0], manifest.links
    ends = np.column_stack(
        [
            nodes.index.get_indexer(numbers_in(flows[links[end]]))
            for end in ("origin", "destination")
        ]
    )
    weights = None
    if "weight" in links:
        weights = numbers_in(flows[links["weight"]])
    in_map_order = np.argsort(numbers_in(flows[links["map"]])) if "map" in links else None
    original = {field.stored for field in manifest.fields["flows"]}
    for name in set(links.values()) - original:
        del flows[name]
    bundles, later = stored["bundles"][0], manifest.later_links
    hubs = [numbers_in(bundles.pop(later[key])) for key in HUB_LINKS if later.get(key) in bundles]
    for table, key in ((nodes, MAP_TOTALS), (flows, DRAWN_LINE)):  # only for the styles
        if later.get(key) in table:
            del table[later[key]]

    frames = {role: _frame(*layer, manifest.fields[role]) for role, layer in stored.items()}
    crs = frames["nodes"].crs
    for role, frame in frames.items():
        if crs is not None and frame.crs is not None and frame.crs != crs:  # reprojected since
            frames[role] = frame.to_crs(crs)
    by = manifest.report.by
    for name in ("width", "status", *([] if by is None else [by])):
        if name not in frames["flows"]:
            raise KeyError(name)
    if in_map_order is not None and frames["flows"][by].dtype == "category":
        values = frames["flows"][by]  # a file does not keep the categories' order
        order = list(values.iloc[in_map_order].dropna().unique())
        frames["flows"][by] = values.cat.reorder_categories(order)
    row_of = {fid: row for row, fid in enumerate(flows.index)}
    frames["bundles"]["flows"] = pd.Series(
        [
            [row_of[fid] for fid in map(int, _FID.findall(str(fids))) if fid in row_of]
            for fids in frames["bundles"].get("flows", [""] * len(frames["bundles"]))
        ],
        index=frames["bundles"].index,
        dtype=object,
    )
    return FlowMap(
        flows=frames["flows"],
        nodes=frames["nodes"],
        bundles=frames["bundles"],
        zones=frames.get("zones"),
        barriers=frames.get("barriers"),
        network=frames.get("network"),
        cost=frames.get("cost"),
        report=manifest.report,
        ends=ends,
        weights=weights,
        weight_column=manifest.weight_column,
        name_column=manifest.name_column if manifest.name_column in frames["nodes"] else None,
        graph=_graph(frames["bundles"], hubs) if len(hubs) == len(HUB_LINKS) else None,
    )


def _graph(bundles: geopandas.GeoDataFrame, hubs: list[np.ndarray]) -> CorridorGraph:
    widths, squeeze = (
        numbers_in(column) for _, column in bundles.reindex(columns=["width", "squeeze"]).items()
    )
    return CorridorGraph(
        np.column_stack(hubs).view(complex),
        bundles.geometry.to_numpy(),
        widths,
        squeeze,
        np.append(0, np.cumsum([len(flows) for flows in bundles["flows"]], dtype=np.int64)),
        np.fromiter(chain.from_iterable(bundles["flows"]), np.int64),
    )


def _frame(
    table: pd.DataFrame, geometry: geopandas.GeoSeries, fields: list[Field]
) -> geopandas.GeoDataFrame:
    frame = from_fields(table, fields)
    frame["geometry"] = geometry.array
    return geopandas.GeoDataFrame(frame, geometry="geometry")
