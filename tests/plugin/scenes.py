"""Small layers, running an algorithm on them, and measuring what QGIS draws."""

import matplotlib.image
import numpy as np
import pyproj
import shapely

UTM = "EPSG:32633"
WEST, SOUTH = 500_000, 5_000_000
PLACES = {"a": (0, 0), "b": (10_000, 0), "c": (10_000, 6000), "d": (0, 6000)}
TRIPS = [("a", "b", 50), ("b", "a", 20), ("a", "c", 30), ("d", "b", 10)]
FIELDS = {"ORIGIN": "from", "DESTINATION": "to", "NODE_ID": "code", "WEIGHT": "n"}
TEMPORARY = "TEMPORARY_OUTPUT"
LAYERS = ("OUTPUT", "OUTPUT_NODES", "OUTPUT_ZONES", "OUTPUT_BACKGROUND")
AS_IN_THE_DIALOG = {"WEIGHT": "n", "REPLACE": True, **dict.fromkeys(LAYERS, TEMPORARY)}
# Far apart: the first runs east, and the second north.
MOVES = [("Oregon", "Minnesota", 900), ("Florida", "Ohio", 600), ("Arizona", "Texas", 100)]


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


def map_of(qgis, rows=MOVES, more_fields="", **parameters):
    """As the dialog runs it on a table of states, with its layers' ids by name."""
    flows = parameters.pop("FLOWS", None) or add_trips(qgis, rows, more_fields)
    run = qgis.run("geobundle:routeflows", FLOWS=flows, **AS_IN_THE_DIALOG | parameters)
    assert run["error"] is None, "\n".join([*run["log"], run["error"]])
    qgis.settle()
    return run


class View:
    """A picture of a map, and where on it the places of the Earth are."""

    def __init__(self, png, extent, crs, box=None):
        self.pixels = matplotlib.image.imread(png)[..., :3]
        if box is not None:  # in millimetres
            left, top, right, bottom = (round(10 * side) for side in box)
            self.pixels = self.pixels[top:bottom, left:right]
        self.extent, self.crs = extent, pyproj.CRS(crs)
        self.unit = (extent[2] - extent[0]) / self.pixels.shape[1]  # of the CRS, for a pixel
        self.is_lane = self.pixels[..., 2] - self.pixels[..., 0] > 0.15  # bluer than the sea

    def project(self, wkt, crs=4326):
        move = pyproj.Transformer.from_crs(crs, self.crs, always_xy=True).transform
        return shapely.transform(shapely.from_wkt(wkt), move, interleaved=False)

    def index(self, xy):
        x, y = np.transpose(xy)
        rows, columns = (self.extent[3] - y) / self.unit, (x - self.extent[0]) / self.unit
        return rows.astype(int), columns.astype(int)

    def width_of(self, line, reach=40):
        """In pixels, across the middle of a lane that runs alone."""
        a, b = shapely.get_coordinates(line.interpolate([0.5, 0.501], normalized=True))
        across = (b - a)[::-1] * (1, -1) / np.hypot(*(b - a)) * self.unit
        return (
            self.is_lane[self.index(a + np.arange(-reach, reach, 0.1)[:, None] * across)].sum() / 10
        )


def canvas(qgis, folder, scale=1):
    said = qgis.canvas(str(folder / "canvas.png"), scale)
    view = View(folder / "canvas.png", said["extent"], said["crs"])
    view.labels = said["labels"]
    return view


def assert_same_lines(layer, expected):
    lines, wanted = shapely.from_wkt(layer["wkt"]), expected.geometry.to_numpy()
    assert layer["values"]["status"] == list(expected["status"])
    assert list(shapely.is_missing(lines)) == list(shapely.is_missing(wanted))
    found, wanted = shapely.get_coordinates(lines), shapely.get_coordinates(wanted)
    assert found.shape == wanted.shape
    assert abs(found - wanted).max() < 1e-6
