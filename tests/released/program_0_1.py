"""A program written against geobundle 0.1.0, using every public name, argument and flag.

It is never edited: every release has to run it as it is. Each step writes into the current folder.
"""

import dataclasses
import shlex
import subprocess
import sys
from pathlib import Path

import folium
import geopandas
import numpy as np
import pandas as pd
import rasterio
import shapely
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

import geobundle

CRS = "EPSG:32633"
X, Y = 500_000, 5_500_000
SETTINGS = {"k_ink": 1.0, "k_len": 400.0, "k_cap": 20.0, "cone_angle": 0.5, "mu": 0.7}
SETTINGS |= {"theta": 1.2, "passes": 1, "ordering": "simple", "group_size": 2}
DATA = (".gpkg", ".geojson", ".json", ".parquet", ".geoparquet", ".fgb", ".shp")


def inputs():
    sites = geopandas.points_from_xy(
        X + np.array([0, 9000, 9000, 0]), Y + np.array([0, 0, 6000, 6000]), crs=CRS
    )
    names = ["Aš", "Brno", "Cheb", "Děčín"]
    nodes = geopandas.GeoDataFrame({"code": list("abcd"), "name": names}, geometry=sites)
    rows = ["a b 30 2020", "b a 10 2020", "a c 20 2020", "d b 8 2020", "c d 1 2020"]
    rows += ["a b 25 2021", "c a 12 2021", "a a 4 2021"]
    flows = pd.DataFrame(map(str.split, rows), columns=["start", "end", "people", "year"])
    flows = flows.astype({"people": int, "year": int})
    lake = shapely.box(X + 4000, Y + 2500, X + 5000, Y + 3500)
    zones = nodes.set_geometry(nodes.buffer(2000))
    nodes.to_file("in.gpkg", layer="towns")
    geopandas.GeoDataFrame(flows, geometry=[None] * 8, crs=CRS).to_file("in.gpkg", layer="moves")
    geopandas.GeoDataFrame(geometry=[lake], crs=CRS).to_file("in.gpkg", layer="lakes")
    nodes.to_file("towns.gpkg")
    zones.to_file("zones.gpkg")
    flows.to_csv("moves.csv", index=False)
    where = nodes.to_crs(4326).set_index("code").geometry
    ends = {"1": where[flows["start"]], "2": where[flows["end"]]}
    axes = {"lon": "x", "lat": "y"}
    trips = {k + n: getattr(at, v).to_numpy() for n, at in ends.items() for k, v in axes.items()}
    flows.assign(**trips).drop(columns=["start", "end"]).to_csv("trips.csv", index=False)
    grid = {"width": 20, "height": 20, "count": 1, "dtype": "float32", "crs": CRS}
    place = rasterio.Affine(1000, 0, X - 5000, 0, -1000, Y + 13_000)
    with rasterio.open("cost.tif", "w", transform=place, **grid) as raster:
        raster.write(np.linspace(1, 3, 400, dtype="float32").reshape(1, 20, 20))
    return flows, nodes, zones


def routed(**options):
    """With every argument of bundle."""
    inputs()
    given = {"origin": "start", "destination": "end", "node_id": "code", "weight": "people"}
    given |= {"flows_layer": "moves", "nodes_layer": "towns", "barriers_layer": "lakes"}
    given |= {"width": 300, "separation": 30, "node_radius": 400, "strength": 2, "crs": CRS}
    given |= {"footprint": "auto", "barriers": "in.gpkg", "cost": "cost.tif", "cost_limit": 50}
    given |= {"top": 10, "min_weight": 2, "direction": "both", "by": "year", "progress": False}
    given |= {"settings": geobundle.Settings(**SETTINGS)}
    return geobundle.bundle(flows="in.gpkg", nodes="in.gpkg", **given | options)


def route():
    told = []
    result = routed(progress=lambda stage, fraction: told.append(fraction))
    assert isinstance(result, geobundle.Result) and told[-1] == 1
    assert {"start", "end", "people", "width", "status", "geometry"} <= set(result.flows)
    assert {"id", "name", "total_in", "total_out", "total_internal"} <= set(result.nodes)
    assert {"count", "weight", "width", "squeeze", "flows", "geometry"} <= set(result.bundles)
    report = result.report
    assert isinstance(report, geobundle.Report)
    assert report.status == {"routed": 6, "filtered": 1, "self_loop": 1}
    assert (report.crs, report.footprint, report.strength) == (CRS, "point", 2)
    assert (report.width, report.separation, report.node_radius) == (300, 30, 400)
    assert (report.direction, report.weight, report.by) == ("both", "people", "year")
    assert dataclasses.asdict(report.settings).items() >= SETTINGS.items()
    assert set(report.cost) >= {"ink", "length", "capacity"} and report.crossings >= 0
    assert 0.9 < report.share_drawn < 1 and sum(report.seconds.values()) > 0
    assert isinstance(report.squeezed, tuple) and isinstance(report.notes, tuple)
    first = "direction", "squeezed", "notes", "share_drawn", "weight", "by", "crs", "footprint"
    first += "width", "separation", "node_radius", "strength", "settings", "status", "cost"
    first += "crossings", "seconds"
    assert geobundle.Report(**{name: getattr(report, name) for name in first}).width == 300

    flows, _, zones = inputs()
    ids = {"origin": "start", "destination": "end", "node_id": "code", "weight": "people"}
    for footprint, direction, total in (("polygon", "sum", 65), ("hull", "net", 45)):
        other = geobundle.bundle(flows, zones, **ids, footprint=footprint, direction=direction)
        assert other.flows["drawn_weight"].max() == total
    with rasterio.open("cost.tif") as cost:
        other = geobundle.bundle(flows, zones, **ids, footprint="point", cost=cost, progress=True)
    assert other.report.footprint == "point"


def draw():
    result = routed()
    both = {"at": 2020, "backdrop": "zones.gpkg", "extent": (X - 900, Y - 900, X + 9900, Y + 6900)}
    both |= {"labels": "name", "direction": False, "legend": True, "theme": "dark", "title": "T"}
    colours = [
        {"column": "people", "cmap": "viridis", "vmin": 1, "vmax": 40},
        {"column": "people", "norm": LogNorm(1, 40), "missing_kwds": {"color": "grey"}},
        {"column": "people", "scheme": "quantiles", "k": 2, "classification_kwds": {}},
        {"column": "year", "categorical": True, "categories": [2021, 2020]},
        {"color": "red"},
    ]
    for colour in colours:
        ax = Figure().add_subplot()
        assert result.plot(ax=ax, alpha=0.8, legend_kwds={}, **both, **colour) is ax
        page = result.explore(tooltip=["year"], tiles=None, attr=None, **both, **colour)
        assert isinstance(page, folium.Map)
    assert isinstance(result.plot("people", figsize=(5, 4), labels=2, backdrop=False), Axes)
    theirs = folium.Map()
    assert result.explore("start", m=theirs) is theirs


def write():
    result = routed()
    options = {extension: {"lanes": True} for extension in DATA}
    options |= {extension: {"resolution": 200} for extension in (".tif", ".tiff")}
    options |= {extension: {"dpi": 50, "at": 2021} for extension in (".png", ".svg", ".pdf")}
    options |= {extension: {"tiles": None} for extension in (".html", ".htm")}
    for extension, own in options.items():
        result.to_file(path=f"map{extension}", overwrite=False, **own)
        assert Path(f"map{extension}").stat().st_size
    result.to_file(Path("map.gpkg"), overwrite=True)
    assert geobundle.read_file(path="map.gpkg").report == result.report
    assert fails(lambda: result.to_file("map.png")) is geobundle.OutputError
    assert fails(lambda: geobundle.read_file("absent.gpkg")) is geobundle.InputError
    assert issubclass(geobundle.InputError, ValueError)
    assert issubclass(geobundle.GeobundleWarning, UserWarning)


def fails(call):
    try:
        call()
    except geobundle.GeobundleError as error:
        return type(error)


def count():
    moves, towns, zones = inputs()
    ids = {"origin": "start", "destination": "end", "node_id": "code"}
    flows, nodes = geobundle.aggregate(trips=moves, nodes=towns, **ids, weight="people", by="year")
    assert (flows["people"].sum(), len(flows), len(nodes)) == (110, 8, 4)
    ends = {"origin": "lon1,lat1", "destination": "lon2,lat2", "progress": False}
    for places in ({"zones": zones, "node_id": "code"}, {"clusters": 4}):
        flows, nodes = geobundle.aggregate(["trips.csv"], **ends, **places)
        assert (flows["count"].sum(), len(nodes)) == (8, 4)
    assert geobundle.bundle(flows, nodes, weight="count").report.status["routed"] == 6


def run(line, status=0):
    words = [sys.executable, "-m", "geobundle", *shlex.split(line)]
    done = subprocess.run(words, capture_output=True, text=True)
    assert done.returncode == status, done.stderr
    return done.stdout


def command():
    inputs()
    assert geobundle.__version__ in run("--version")
    ids = "--origin start --destination end --node-id code --weight people --by year"
    knobs = " ".join(f"--{name.replace('_', '-')} {value}" for name, value in SETTINGS.items())
    assert not run(
        f"route in.gpkg --flows-layer moves --nodes in.gpkg --nodes-layer towns {ids} {knobs}"
        " --direction net --top 9 --min-weight 2 --strength 2 --width 300 --separation 30"
        f" --node-radius 400 --crs {CRS} --footprint auto --barriers in.gpkg --barriers-layer lakes"
        " --cost cost.tif --cost-limit 50 -o a.gpkg --output a.png -o a.html -o a.tif --overwrite"
        f" --backdrop zones.gpkg --extent {X} {Y} {X + 9000} {Y + 6000} --at 2020 --lanes"
        " --resolution 200 --no-progress --quiet"
    )
    assert geobundle.read_file("a.gpkg").report.direction == "net"
    run(f"aggregate moves.csv --nodes towns.gpkg {ids} -o b.gpkg --overwrite --no-progress -q")
    assert "routed" in run("route b.gpkg --weight people --by year -o b.geojson --progress")
    trips = "aggregate trips.csv trips.csv --origin lon1,lat1 --destination lon2,lat2"
    run(f"{trips} --zones zones.gpkg --node-id code --output c.parquet --progress --quiet")
    run(f"{trips} --clusters 4 -o d.csv --nodes-output e.csv")
    assert (pd.read_csv("d.csv")["count"].sum(), len(pd.read_csv("e.csv"))) == (16, 4)
    run("route absent.csv -o f.gpkg -q", status=2)


STEPS = (route, draw, write, count, command)
