"""A flow map as a styled GeoPackage that can be read back."""

import json
import sqlite3
from pathlib import Path
from typing import NamedTuple

import geopandas
import numpy as np
import pandas as pd
import shapely

from geobundle._base.errors import OutputError
from geobundle._model.drawable import drawable
from geobundle._model.flow_map import FlowMap
from geobundle._model.series import Series
from geobundle._outputs.atomic import check_writable
from geobundle._outputs.design.design import design_map
from geobundle._outputs.design.land import land_round
from geobundle._outputs.design.series import series_of, totals_by_map
from geobundle._outputs.files import database
from geobundle._outputs.files.fields import Field, Names, iso_times, to_fields
from geobundle._outputs.files.lanes import lane_polygons
from geobundle._outputs.files.manifest import (
    DRAWN_LINE,
    FORMAT_VERSION,
    HUB_LINKS,
    MAP_TOTALS,
    TABLES,
    VERSION_KEY,
    Manifest,
    to_metadata,
)
from geobundle._outputs.files.ogr import FLOW_COLUMNS, geopackage_columns, write_layer
from geobundle._outputs.files.qgis.styles import Styling, qgis_styles

_NODE_COLUMNS = ("id", "total_in", "total_out", "total_internal")
_LINE_LAYERS = ("flows", "bundles")


class _Layer(NamedTuple):
    table: pd.DataFrame
    fields: list[Field]
    geometry: geopandas.GeoSeries


def check_geopackage(path: Path, *, overwrite: bool) -> None:
    """Layers may be added to a user's GeoPackage; replacing an earlier result needs leave."""
    check_writable(path, overwrite=True)
    try:
        if not database.is_database(path):
            check_writable(path, overwrite=overwrite)
            return
        with database.transaction(path) as db:
            _check_layers(db, path, overwrite)
    except (OSError, sqlite3.Error) as error:
        raise OutputError(f"cannot write into {path}: {database.reason(error)}") from error


def _check_layers(db: sqlite3.Connection, path: Path, overwrite: bool) -> None:
    present, ours = database.tables(db), database.own_layers(db)
    if "gpkg_contents" not in present:
        raise OutputError(f"cannot write into {path}: it is a database but not a GeoPackage")
    if theirs := sorted(present & set(TABLES.values()) - ours):
        raise OutputError(
            f"{path} has a layer named {theirs[0]!r} that geobundle did not write and will not "
            "replace: rename that layer, or write to another file"
        )
    if ours and not overwrite:
        raise OutputError(
            f"{path} exists and holds a flow map; replace it with overwrite=True or --overwrite "
            "(other layers are kept)"
        )


def write_geopackage(
    flow_map: FlowMap, path: Path, *, lanes: bool, overwrite: bool, styling: Styling
) -> None:
    layers = _layers(flow_map, lanes)
    links = _link_flows(flow_map, layers["flows"])
    series = series_of(flow_map)
    if series is not None:  # the style tells the maps apart by number, whatever their values' type
        links["map"] = Names(layers["flows"].table.columns).claim("map_number")
        layers["flows"].table[links["map"]] = series.frame + 1
    if lanes:  # they are styled as the flows are
        for name in links.values():
            layers["lanes"].table[name] = layers["flows"].table[name]
    drawn = drawable(flow_map, warn=False)
    later_links = _link_hubs(flow_map, layers["bundles"])
    later_links |= _link_totals(drawn, series, layers["nodes"])
    design = design_map(drawn, styling.colours, styling.look)
    later_links |= _link_drawn_lines(drawn, design.flow_map, layers["flows"])
    fields = {role: layer.fields for role, layer in layers.items()}
    manifest = Manifest(
        flow_map.report, fields, links, flow_map.weight_column, flow_map.name_column, later_links
    )
    styles, ground = qgis_styles(design, manifest)
    # These two are only to look at, and are not read back.
    layers["background"] = _Layer(
        pd.DataFrame(ground.drop(columns="geometry")), [], ground.geometry
    )
    if (land := land_round(drawn)) is not None:
        layers["land"] = _Layer(pd.DataFrame(index=land.index), [], land)

    with database.editing_copy(path, overwrite=overwrite) as draft:
        kept: set[str] = set()
        if draft.exists():
            with database.transaction(draft) as db:
                _check_layers(db, path, overwrite)  # another writer may have come first
                for table in database.own_layers(db):
                    database.drop_layer(db, table)
                kept = database.tables(db)
        marker = {VERSION_KEY: str(FORMAT_VERSION)}
        geometry_columns = {
            role: _write(draft, role, layer, to_metadata(manifest) if role == "flows" else marker)
            for role, layer in layers.items()
        }
        with database.transaction(draft) as db:
            if kept - database.tables(db):  # GDAL starts afresh on a file that it cannot open
                raise OutputError(f"cannot write into {path}: GDAL cannot open it for update")
            for role, column in geometry_columns.items():
                database.add_style(db, TABLES[role], column, styles[role])


def _layers(flow_map: FlowMap, lanes: bool) -> dict[str, _Layer]:
    # In the file, rows refer to each other by feature id, which outlives edits and deletions.
    bundles = flow_map.bundles
    if "flows" in bundles:
        bundles = bundles.assign(flows=[str(np.add(rows, 1).tolist()) for rows in bundles["flows"]])
    frames = {
        "flows": (flow_map.flows, FLOW_COLUMNS),
        "nodes": (flow_map.nodes, _NODE_COLUMNS),
        "bundles": (bundles, ()),
        "zones": (flow_map.zones, ("id",)),
        "barriers": (flow_map.barriers, ()),
        "network": (flow_map.network, ()),
        "cost": (flow_map.cost, ()),
        "lanes": (lane_polygons(flow_map) if lanes else None, FLOW_COLUMNS),
    }
    return {
        role: _Layer(*to_fields(frame, own), frame.geometry)
        for role, (frame, own) in frames.items()
        if frame is not None
    }


def _link_flows(flow_map: FlowMap, flows: _Layer) -> dict[str, str]:
    """Add the fields that tie each flow to its nodes and its weight, and return their names."""
    names, links = Names(flows.table.columns), {}
    for end, rows in zip(("origin", "destination"), flow_map.ends.T, strict=True):
        links[end] = names.claim(f"{end}_fid")
        flows.table[links[end]] = pd.arrays.IntegerArray(rows.astype(np.int64) + 1, rows < 0)
    if flow_map.weights is not None:
        stored = {field.label: field.stored for field in flows.fields if not field.is_index}
        name = stored.get(flow_map.weight_column)
        if name is not None and flows.table[name].dtype.kind in "iuf":
            return {**links, "weight": name}
        links["weight"] = names.claim("weight_value")  # the column holds numbers as text
        flows.table[links["weight"]] = flow_map.weights
    return links


def _link_hubs(flow_map: FlowMap, bundles: _Layer) -> dict[str, str]:
    """Add the fields that make the bundles a graph, and return their names."""
    if flow_map.graph is None:
        return {}
    places = pd.DataFrame(np.ascontiguousarray(flow_map.graph.hubs).view(float), columns=HUB_LINKS)
    places, names = places.reindex(flow_map.bundles.index), Names(bundles.table.columns)
    links = {link: names.claim(link) for link in HUB_LINKS}
    for link, name in links.items():
        bundles.table[name] = places[link].to_numpy()
    return links


def _link_totals(flow_map: FlowMap, series: Series | None, nodes: _Layer) -> dict[str, str]:
    """Add the field by which each page of a series marks its own part of the symbols."""
    if series is None or (totals := totals_by_map(flow_map, series)) is None:
        return {}
    maps = [totals(index)[["in", "out", "internal"]] for index in range(len(series.labels))]
    name = Names(nodes.table.columns).claim(MAP_TOTALS)
    nodes.table[name] = [json.dumps(own) for own in np.stack(maps, axis=1).tolist()]
    return {MAP_TOTALS: name}


def _link_drawn_lines(routed: FlowMap, drawn: FlowMap, flows: _Layer) -> dict[str, str]:
    """Add the field for lanes that the design moves, as in a strait. The geometry stays routed."""
    if drawn is routed:
        return {}
    before, after = (one.flows.geometry.to_numpy() for one in (routed, drawn))
    texts = shapely.to_wkt(after, rounding_precision=6)
    name = Names(flows.table.columns).claim(DRAWN_LINE)
    flows.table[name] = pd.array(np.where(before == after, None, texts), dtype="string")
    return {DRAWN_LINE: name}


def _write(draft: Path, role: str, layer: _Layer, metadata: dict[str, str]) -> str:
    """Write one layer and return the name of its geometry column."""
    options = geopackage_columns(layer.table)
    # A GeoPackage's times are in UTC, and a time without a zone may not be.
    local = {
        name: iso_times(times) for name, times in layer.table.select_dtypes("datetime").items()
    }
    write_layer(
        draft,
        layer.table.assign(**local),
        layer.geometry,
        "LineString" if role in _LINE_LAYERS else "Polygon",
        driver="GPKG",
        layer=TABLES[role],
        layer_metadata=metadata,
        layer_options=options,
        dataset_options={"VERSION": "1.2"},  # older QGIS warns about later versions
    )
    return options["GEOMETRY_NAME"]
