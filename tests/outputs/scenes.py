"""Small results to draw, and measuring what was drawn."""

import geopandas
import numpy as np
import pandas as pd
import shapely

import geobundle

AWKWARD_TEXT = [
    "</script><script>window.hacked = 1</script>",
    "<img src=x onerror='window.hacked=1'>",
    "`${window.hacked = 1}`",
    "{{ 7 * 7 }} {% raw %} {#",
    "\"both\" 'quotes' \\ &amp; <!--",
    r"_$\frac{1$ Zürich",
]


def points(places, crs=4326, **columns):
    x, y = zip(*places.values(), strict=True)
    table = {"id": list(places), **columns}
    return geopandas.GeoDataFrame(table, geometry=geopandas.points_from_xy(x, y), crs=crs)


def flows(*rows, columns=("origin", "destination", "count")):
    return pd.DataFrame(rows, columns=list(columns))


def towns():
    nodes = points(
        {"a": (10, 50), "b": (12, 50.2), "c": (11, 51), "d": (11.2, 49.2), "e": (12.4, 51.1)},
        name=["Alpha", "Brévent", "Gamma", "Delta", "Epsilon"],
    )
    table = flows(
        ("a", "b", 100, "rail", 0.5, "private"),
        ("b", "a", 40, "road", -1.0, "private"),
        ("a", "c", 60, "rail", np.nan, "private"),
        ("d", "b", 20, None, 2.0, "private"),
        ("c", "e", 10, "air", 1.0, "private"),
        columns=("origin", "destination", "count", "mode", "change", "note"),
    )
    return geobundle.bundle(table, nodes, weight="count")


def corridor(weights, *, crs, start, length, reverse=False, **sizes):
    """Flows side by side from a west node to an east one."""
    nodes = points({"west": start, "east": (start[0] + length, start[1])}, crs)
    ends = ("east", "west") if reverse else ("west", "east")
    table = flows(*((*ends, w) for w in weights))
    return geobundle.bundle(table, nodes, weight="count", repeats="keep", **sizes)


def awkward():
    names, count = AWKWARD_TEXT, len(AWKWARD_TEXT)
    turn = np.linspace(0, 2 * np.pi, count, endpoint=False)
    ids = [f"{name}!" for name in names]
    nodes = points(
        dict(zip(ids, zip(np.cos(turn), np.sin(turn), strict=True), strict=True)), name=names
    )
    table = flows(
        *((ids[n], ids[n - 1], n + 1, names[n]) for n in range(count)),
        columns=("origin", "destination", names[3], names[0]),
    )
    return geobundle.bundle(table, nodes, weight=names[3])


def pacific():
    nodes = points({"NAN": (172, -17), "APW": (-170, -14), "AKL": (174, -30)})
    return geobundle.bundle(flows(("NAN", "APW", 5), ("NAN", "AKL", 2)), nodes, weight="count")


def zones():
    cells = [shapely.box(x, y, x + 1000, y + 1000) for x in (0, 1000) for y in (0, 1000)]
    nodes = geopandas.GeoDataFrame({"id": list("abcd")}, geometry=cells, crs=27700)
    nodes.geometry = nodes.translate(400_000, 400_000)
    table = flows(("a", "b", 3), ("b", "d", 2), ("d", "c", 1))
    return geobundle.bundle(table, nodes, weight="count", footprint="point")


def mainland_and_islands(*island_flows):
    """Twenty towns in France, and quiet ones far out in the Atlantic."""
    towns = {f"t{n}": (n % 5 * 1.4, 44.5 + n // 5 * 1.3) for n in range(20)}
    nodes = points(towns | {"Horta": (-28.6, 38.5), "Angra": (-27.2, 38.7), "Reykjavik": (-22, 64)})
    rows = [(f"t{n}", f"t{n + 1}", 10 + n) for n in range(19) if n % 5 < 4]
    return geobundle.bundle(flows(*rows, *island_flows), nodes, weight="count")


def midpoint(result, row, along=0.5):
    line = result.flows.geometry.iloc[row]
    return shapely.line_interpolate_point(line, along, normalized=True).coords[0]


def centre(result, node_id):
    return result.nodes.set_index("id").geometry[node_id].centroid.coords[0]


def stripes(pixels):
    """The thickness of each dark run in a line of black-on-white pixels, edges counted in part."""
    ink = 1 - pixels[:, :3].mean(axis=1) / 255
    runs = np.split(ink, np.flatnonzero(ink < 0.02))
    return [run.sum() for run in runs if run.sum() > 0.1]


def years(direction="both", names=(2010, 2011, 2012)):
    """West to east leads in the first year and trails in the second. The third has one flow."""
    nodes = points({"west": (10, 50), "east": (12, 50), "north": (11, 51)})
    rows = [
        ("west", "east", 100, 0),
        ("east", "west", 20, 0),
        ("west", "east", 10, 1),
        ("east", "west", 50, 1),
        ("west", "north", 30, 2),
    ]
    table = flows(*rows, columns=("origin", "destination", "count", "year"))
    table["year"] = [names[index] for index in table["year"]]
    return geobundle.bundle(
        table, nodes, weight="count", by="year", direction=direction, width=4000
    )
