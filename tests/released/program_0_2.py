"""A program written against geobundle 0.2.0, using every name, argument and flag that it added.

It is never edited: every release has to run it as it is. Each step writes into the current folder.
"""

from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import shapely

import geobundle
from tests.released.program_0_1 import CRS, X, Y, run

MOVES = pd.DataFrame(
    {
        "origin": list("abacdbca"),
        "dest": list("bacdbcad"),
        "people": [30, 10, 20, 6, 8, 25, 12, 4],
        "year": [2020] * 5 + [2021] * 3,
    }
)
TRADE = pd.DataFrame(
    {"origin": ["BRA", "CHN", "DEU", "CHN"], "dest": ["DEU", "USA", "USA", "DEU"], "tons": 4}
)


def towns():
    xy = np.array([[0, 0], [9000, 0], [9000, 6000], [0, 6000], [4000, 11000]]) + np.array([X, Y])
    columns = {"id": list("abcde"), "name": ["Aš", "Brno", "Cheb", "Děčín", "Eger"]}
    return geopandas.GeoDataFrame(columns, geometry=shapely.points(xy), crs=CRS)


def streets():
    corners = shapely.get_coordinates(towns().geometry)
    ways = [(0, 1), (1, 2), (2, 3), (3, 0), (3, 4)]
    return geopandas.GeoSeries(shapely.linestrings(corners[np.array(ways)]), crs=CRS)


def routes():
    corners = shapely.get_coordinates(towns().geometry)
    lines = [shapely.linestrings(corners[way]) for way in ([0, 1, 2], [1, 2, 3], [4, 3, 2, 1])]
    columns = {"route": ["1", "2", "2"], "riders": [3, 2, 1]}
    return geopandas.GeoDataFrame(columns, geometry=lines, crs=CRS)


def arguments():
    """Those of ``bundle`` for each kind of map."""
    plain = {"flows": MOVES, "nodes": towns(), "weight": "people"}
    star = pd.DataFrame({"origin": "a", "dest": list("bcde"), "people": [9, 5, 3, 1]})
    lake = geopandas.GeoSeries([shapely.box(X + 4000, Y + 2500, X + 5000, Y + 3500)], crs=CRS)
    cells = shapely.voronoi_polygons(shapely.multipoints(towns().geometry.array), ordered=True)
    blocks = towns().buffer(600, cap_style="square")
    return {
        "points": plain | {"top": 6, "repeats": "sum"},
        "tree": plain | {"flows": star},
        "series": plain | {"by": "year", "direction": "net"},
        "zones": plain | {"nodes": towns().set_geometry(list(cells.geoms), crs=CRS)},
        "outlines": plain | {"nodes": towns().set_geometry(blocks), "barriers": lake},
        "network": plain | {"network": streets()},
        "world": {"flows": TRADE, "nodes": "countries", "weight": "tons"},
    }


def store():
    """A GeoPackage of each kind."""
    for kind, given in arguments().items():
        geobundle.bundle(**given).to_file(f"{kind}.gpkg")
    update = arguments()["points"] | {"flows": MOVES[1:]}
    geobundle.bundle(**update, previous="points.gpkg").to_file("update.gpkg")
    geobundle.bundle_routes(routes(), weight="riders", group="route").to_file("routes.gpkg")


def read():
    Path("m.csv").write_bytes("to,Aš,Brno\nAš,0,5\nBrno,7,0\n".encode("cp1250"))
    matrix = geobundle.read_flows("m.csv", rows="destinations", encoding="cp1250", header=True)
    assert matrix[matrix["origin"] == "Brno"].iloc[:, -1].max() == 5
    MOVES.to_csv("moves.csv", index=False)
    ends = {"origin": 1, "destination": "dest", "weight": "people", "layer": None}
    assert len(geobundle.read_flows("moves.csv", where={"year": 2021}, **ends)) == 3
    sites = {"id": list("abcd"), "lon": [12, 13, 13, 12], "lat": [49, 49, 50, 50]}
    pd.DataFrame(sites | {"half": list("WEEW")}).to_csv("sites.csv", index=False)
    nodes = geobundle.read_nodes(
        "sites.csv", coordinates="lon,lat", group="half", layer=None, encoding="utf-8"
    )
    assert set(geobundle.bundle(MOVES, nodes, weight="people").nodes["id"]) == {"W", "E"}
    for kind, code in (("countries", "DEU"), ("us-states", "CA"), ("airports", "LHR")):
        assert (geobundle.places(kind).drop(columns="geometry") == code).any(axis=None)
    assert len(geobundle.land(open="arctic", closed=["suez", "kiel"])) > 100


def draw():
    result = geobundle.bundle(MOVES, [towns(), towns()], weight="people")
    report = result.report
    assert (report.tolerance, report.group, report.kept) == (None, None, ())
    assert report.gap_ratio > 0
    assert report.area_per_weight > 0
    look = {"values": 3, "symbols": "net", "source": "Mine", "labels": "name", "extent": "all"}
    assert result.plot("origin", **look).figure
    assert result.explore("dest", levels=False, **look).get_root().render()
    result.to_file("a.gpkg", column="origin", labels=2, values=True, symbols="internal")
    routes().to_file("lines.gpkg", layer="bus")
    sizes = {"width": 100, "separation": 20, "tolerance": 50, "crs": CRS}
    lines = geobundle.bundle_routes("lines.gpkg", layer="bus", progress=False, **sizes)
    assert (lines.report.tolerance, lines.report.status) == (50, {"routed": 3})


def command():
    MOVES.to_csv("moves.csv", index=False)
    for name, layer in (("towns", towns()), ("streets", streets()), ("lines", routes())):
        layer.to_file(f"{name}.gpkg")
    moves = "route moves.csv --nodes towns.gpkg --weight people --repeats sum --encoding utf-8"
    run(f"{moves} --header --where year=2020 --rows origins --network streets.gpkg -o along.gpkg")
    run(f"{moves} -o b.gpkg")
    run(f"{moves} --previous b.gpkg -o c.gpkg")
    Path("voyage.csv").write_text("x,y,1\n")
    Path("ports.csv").write_text("id,lon,lat,sea\nx,3,53,North\ny,18,35,Mediterranean\n")
    run(
        "route voyage.csv --no-header --origin 1 --destination 2 --nodes ports.csv --group sea"
        " --coordinates lon,lat --barriers land --open arctic --closed suez -o d.geojson"
    )
    run("lines lines.gpkg --layer lines --group route --weight riders --tolerance 50 -o e.gpkg")
    run(
        "draw c.gpkg -o f.png -o f.html --title T --source S --color people --cmap viridis"
        " --labels 2 --values 2 --symbols net --theme dark --no-legend --size 5 4 --dpi 40"
        " --tiles none --attr A --no-levels"
    )


STEPS = (store, read, draw, command)
