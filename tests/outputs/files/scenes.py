"""Small flow maps with known geometry, built without routing."""

from dataclasses import replace

import geopandas
import numpy as np
import pyproj
import shapely

from geobundle import Report, Settings
from geobundle._model.flow_map import FlowMap

UTM = pyproj.CRS(32633)
WEST, SOUTH = 495_000.0, 5_500_000.0


def small_map(crs=UTM, working=UTM, **columns):
    """Two level lanes 10 km long, 300 m and 100 m wide; the row between them has no geometry."""
    unit = 1 if working is None else working.axis_info[0].unit_conversion_factor

    def layer(shapes, **attributes):
        shapes = geopandas.GeoSeries(shapely.from_wkt(shapes), crs=UTM).translate(WEST, SOUTH)
        shapes = shapes.set_crs(None, allow_override=True) if crs is None else shapes.to_crs(crs)
        return geopandas.GeoDataFrame(attributes, geometry=shapes)

    def box(west, east):
        return shapely.box(west, -1000, east, 1000).wkt

    flows = layer(
        ["LINESTRING (0 -500, 10000 -500)", None, "LINESTRING (10000 500, 0 500)"],
        origin=["01", "01", "NA"],
        target=["NA", "??", "01"],
        count=[30, 5, 10],
        **columns,
        width=np.array([300, np.nan, 100]) / unit,
        status=["routed", "missing_node", "routed"],
    )
    nodes = layer(
        [box(-500, 0), box(10000, 10500)],
        id=["01", "NA"],
        name=["Zürich", "<b>\"Bern\" & 'co'"],
        total_in=[10.0, 30.0],
        total_out=[35.0, 10.0],
        total_internal=[0.0, 0.0],
    )
    bundles = layer(
        ["LINESTRING (0 0, 10000 0)"],
        count=[2],
        weight=[40.0],
        width=[1200 / unit],
        squeeze=[1.0],
        flows=[[2, 0]],
    )
    report = Report(
        crs=working,
        footprint="point",
        width=300 / unit,
        separation=20 / unit,
        node_radius=None,
        strength=2.0,
        settings=Settings(passes=5, ordering="simple"),
        status={"routed": 2, "missing_node": 1},
        cost={"ink": 1.5, "length": 2.0, "capacity": 0.0},
        crossings=0,
        squeezed=(0,),
        seconds={"routing": 0.25},
        notes=("a <note> with 'quotes' & ü",),
    )
    return FlowMap(
        flows=flows,
        nodes=nodes,
        bundles=bundles,
        zones=layer([box(-2000, 5000), box(5000, 12000)], id=["01", "NA"]),
        barriers=layer([shapely.box(4000, 2000, 6000, 3000).wkt]),
        report=report,
        ends=np.array([[0, 1], [0, -1], [1, 0]]),
        weights=np.array([30.0, 5.0, 10.0]),
        weight_column="count",
        name_column="name",
    )


def pacific_map():
    """The first flow is cut at 180 degrees."""
    base = small_map(crs=4326, working=pyproj.CRS("+proj=laea +lon_0=180 +datum=WGS84"))
    cut = "MULTILINESTRING ((179.9 0, 180 0), (-180 0, -179.9 0))"
    lines = geopandas.GeoSeries.from_wkt([cut, None, "LINESTRING (179 1, 179.5 1)"], crs=4326)
    return replace(base, flows=base.flows.set_geometry(lines))
