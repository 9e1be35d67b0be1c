"""Small layers in UTM zone 33, and running an algorithm on them."""

import shapely

UTM = "EPSG:32633"
WEST, SOUTH = 500_000, 5_000_000
PLACES = {"a": (0, 0), "b": (10_000, 0), "c": (10_000, 6000), "d": (0, 6000)}
TRIPS = [("a", "b", 50), ("b", "a", 20), ("a", "c", 30), ("d", "b", 10)]
FIELDS = {"ORIGIN": "from", "DESTINATION": "to", "NODE_ID": "code", "WEIGHT": "n"}
TEMPORARY = "TEMPORARY_OUTPUT"


def point(x, y):
    return shapely.Point(WEST + x, SOUTH + y)


def box(west, south, east, north):
    return shapely.box(WEST + west, SOUTH + south, WEST + east, SOUTH + north)


def add_places(qgis):
    rows = [[code, point(*at).wkt] for code, at in PLACES.items()]
    return qgis.add_memory_layer("places", f"Point?crs={UTM}&field=code:string", rows)


def add_trips(qgis, rows=TRIPS, more_fields=""):
    uri = f"None?field=from:string&field=to:string&field=n:integer{more_fields}"
    return qgis.add_memory_layer("trips", uri, [[*row, None] for row in rows])


def attempt(qgis, algorithm="geobundle:routeflows", **parameters):
    parameters = {**FIELDS, "OUTPUT": TEMPORARY, **parameters}
    parameters["FLOWS"] = parameters.get("FLOWS") or add_trips(qgis)
    parameters["NODES"] = parameters.get("NODES") or add_places(qgis)
    return qgis.run(algorithm, **parameters)


def layers_of(qgis, run):
    assert run["error"] is None, "\n".join([*run["log"], run["error"]])
    return {name: qgis.read(layer) for name, layer in run["loaded"].items()}


def routed(qgis, **parameters):
    """The layer of flows that geobundle:routeflows loads."""
    return layers_of(qgis, attempt(qgis, **parameters))["Bundled flows"]


def assert_same_lines(layer, expected):
    lines, wanted = shapely.from_wkt(layer["wkt"]), expected.geometry.to_numpy()
    assert layer["values"]["status"] == list(expected["status"])
    assert list(shapely.is_missing(lines)) == list(shapely.is_missing(wanted))
    found, wanted = shapely.get_coordinates(lines), shapely.get_coordinates(wanted)
    assert found.shape == wanted.shape
    assert abs(found - wanted).max() < 1e-6
