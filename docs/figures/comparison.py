"""Draws the picture of docs/performance.md: the sample by geobundle and by hammer_bundle."""

import numpy as np
import shapely
from _pictures import save_figure
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure

from tests.benchmarks import cases
from tests.benchmarks.bundling import CALLS

PANEL_POINTS = 7 * 72


def show(ax, case, lines, centre, across):
    colours = [f"C{flow % 10}" for flow in range(len(lines))]
    width = max(0.1, case.width * PANEL_POINTS / across)
    ax.add_collection(LineCollection([line.coords for line in lines], colors=colours, lw=width))
    ax.add_collection(PolyCollection(map(shapely.get_coordinates, case.discs), fc="0.15", zorder=3))
    (x, y), half = centre, across / 2
    ax.set(xlim=(x - half, x + half), ylim=(y - 0.6 * half, y + 0.6 * half), xticks=[], yticks=[])
    ax.set_aspect("equal")


def main():
    case = cases.load_case(cases.SAMPLE, radius=2.5, width=0.06)
    degree = np.bincount(case.pairs.ravel())
    low, high = np.percentile(case.centres[degree > 20], [2, 98], axis=0)
    figure = Figure(figsize=(14, 8.8), layout="constrained")
    for (whole, close), (name, call) in zip(figure.subplots(2, 2).T, CALLS.items(), strict=True):
        lines = cases.lines_of(call(case)())
        show(whole, case, lines, (low + high) / 2, 1.2 * (high - low)[0])
        show(close, case, lines, case.centres[degree.argmax()], 70)
        whole.set_title(name)
    save_figure(figure, "comparison.png")


if __name__ == "__main__":
    main()
