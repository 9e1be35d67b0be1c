"""Draws the pictures of docs/inputs.md and docs/files.md. The second needs python3-qgis."""

import io
import json
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import geopandas
import matplotlib.pyplot as plt
import pandas as pd
import shapely
from _pictures import save_picture

import geobundle

ROOT = Path(__file__).resolve().parents[2]
DATA = ROOT / "data"
AIRPORTS = ["ATL", "DEN", "DFW", "MSP", "STL"]


def four_forms():
    nodes = pd.read_csv(DATA / "nodes.csv").set_index("id").loc[AIRPORTS, ["lon", "lat"]].round(1)
    ids = pd.read_csv(DATA / "flows.csv").query("origin in @AIRPORTS and destination in @AIRPORTS")
    coordinates = ids.join(nodes.add_prefix("o_"), on="origin")
    coordinates = coordinates.join(nodes.add_prefix("d_"), on="destination").iloc[:, 2:]
    ends = coordinates.iloc[:, 1:].to_numpy().reshape(-1, 2, 2)
    lines = geopandas.GeoDataFrame(ids[["count"]], geometry=shapely.linestrings(ends), crs=4326)
    matrix = ids.pivot_table("count", "origin", "destination", "sum", fill_value=0)
    matrix = matrix.rename_axis(index=None, columns=None)
    forms = {
        "Ids, with nodes": (ids, nodes),
        "Coordinates": (coordinates, None),
        "Lines": (lines, None),
        "Matrix, with nodes": (matrix, nodes),
    }
    figure, axes = plt.subplots(2, 4, figsize=(13, 4.3), height_ratios=[1, 2.6], layout="tight")
    for (title, (flows, places)), (above, below) in zip(forms.items(), axes.T, strict=True):
        text = flows.to_string() if flows is matrix else flows[:5].to_string(index=False)
        above.set_title(title, fontweight="bold")
        above.text(0.5, 1, text, family="monospace", size=8, ha="center", va="top")
        above.set_axis_off()
        geobundle.bundle(flows, places, weight="count").plot(ax=below, legend=False, labels=False)
        below.set_axis_off()
    picture = io.BytesIO()
    figure.savefig(picture, dpi=110)
    save_picture(picture, "inputs.png")


def in_qgis():
    result = geobundle.bundle(DATA / "flows.csv", DATA / "nodes.csv", weight="count", top=600)
    with tempfile.TemporaryDirectory() as folder:
        view = {
            "file": f"{folder}/flights.gpkg",
            "layers": ["nodes", "flows", "geobundle_background"],
            "crs": "EPSG:5070",
            "extent": [300_000, 900_000, 2_200_000, 2_500_000],
            "pixels": [1000, 840],
            "png": f"{folder}/flights.png",
        }
        result.to_file(view["file"])
        subprocess.run(
            [shutil.which("python3", path=os.defpath), ROOT / "tests/outputs/files/qgis_render.py"],
            input=json.dumps([view]).encode(),
            env={**os.environ, "QT_QPA_PLATFORM": "offscreen"},
            stdout=subprocess.DEVNULL,
            check=True,
        )
        save_picture(view["png"], "files-qgis.png")


if __name__ == "__main__":
    four_forms()
    in_qgis()
