"""Voyages among the world's land beside the sample, and the time that barriers take.

    python -m tests.benchmarks.voyages [LAND]

LAND is a polygon file. Default: ``geobundle.land()``. Times are CPU seconds.
"""

import argparse
import time
import warnings
from itertools import permutations

import geopandas
import numpy as np
import pandas as pd
import shapely

import geobundle
from tests.benchmarks.cases import SAMPLE

PORTS = {
    "Shanghai": (121.8, 31.2),
    "Singapore": (103.85, 1.26),
    "Rotterdam": (4.1, 51.95),
    "New York": (-74.05, 40.67),
    "Los Angeles": (-118.26, 33.73),
    "Santos": (-46.3, -23.98),
    "Lagos": (3.38, 6.43),
}
ROUNDS = 3


def all_voyages(ports):
    nodes = pd.DataFrame([(name, *xy) for name, xy in ports.items()], columns=["id", "lon", "lat"])
    return pd.DataFrame(permutations(ports, 2), columns=["origin", "destination"]), nodes


def ragged_islands(vertices, count=200):
    """Islands with fractal shores in a square 1,000 km across, and a port beside seven of them."""
    random = np.random.default_rng(0)
    size, side = vertices // count, int(np.ceil(np.sqrt(count)))
    waves = np.arange(1, size // 2 + 1) ** -1.4 * np.exp(
        2j * np.pi * random.random((count, size // 2))
    )
    ripple = np.fft.irfft(np.pad(waves, ((0, 0), (1, 0))), size)
    radius = 1 + 0.5 * ripple / np.abs(ripple).max(axis=1, keepdims=True)
    centres = np.arange(count) % side + 1j * (np.arange(count) // side)
    shore = centres[:, None] + 0.3 * radius * np.exp(2j * np.pi * np.arange(size) / size)
    xy = 1e6 / side * np.stack([shore.real, shore.imag], axis=-1)
    ports = shapely.points(xy[random.choice(count, len(PORTS), replace=False), 0])
    nodes = geopandas.GeoDataFrame({"id": list(PORTS)}, geometry=ports, crs=32633)
    return nodes, geopandas.GeoSeries(shapely.polygons(xy), crs=32633)


def race(calls):
    """Each call's median time. They take turns, so that drift hits all alike."""
    seconds = {name: [] for name in calls}
    for _ in range(1 + ROUNDS):
        for name, call in calls.items():
            started = time.process_time()
            call()
            seconds[name].append(time.process_time() - started)
    return {name: np.median(times[1:]) for name, times in seconds.items()}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("land", nargs="?")
    path = parser.parse_args().land
    warnings.simplefilter("ignore", geobundle.GeobundleWarning)
    land = geopandas.read_file(path) if path else geobundle.land()
    flights, airports = (pd.read_csv(SAMPLE / name) for name in ("flows.csv", "nodes.csv"))
    voyages, ports = all_voyages(PORTS)
    harbours, islands = ragged_islands(1_000_000)
    seconds = race(
        {
            "sample": lambda: geobundle.bundle(flights, airports, weight="count"),
            "voyages": lambda: geobundle.bundle(voyages, ports, barriers=land),
            "islands": lambda: geobundle.bundle(voyages, harbours, barriers=islands),
        }
    )
    print(f"the sample: {seconds['sample']:.2f} s")
    print(
        f"{len(voyages)} voyages among {land.count_coordinates().sum():,} vertices: "
        f"{seconds['voyages']:.2f} s, {seconds['voyages'] / seconds['sample']:.2f} times the sample"
    )
    print(f"the same among islands with a million vertices: {seconds['islands']:.2f} s")


if __name__ == "__main__":
    main()
