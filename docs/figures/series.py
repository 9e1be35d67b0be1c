"""Draws the picture of docs/series.md, from the state migration data beside the checkout."""

import warnings
from pathlib import Path

import matplotlib
from _pictures import save_figure

import geobundle

DATA = Path(__file__).resolve().parents[3] / "shared" / "data" / "us-state-migration"


def main():
    if not DATA.is_dir():
        print(f"series.png is not redrawn, since there is no {DATA}")
        return
    matplotlib.use("Agg")
    warnings.simplefilter("ignore", geobundle.GeobundleWarning)  # about the counts of zero
    tables = DATA / "flows_2010_2019.csv", DATA / "nodes.geojson"
    result = geobundle.bundle(*tables, weight="count", by="year", direction="net", top=60)
    ax = result.plot(at=[2010, 2013, 2016, 2019])
    save_figure(ax.figure, "series.png")


if __name__ == "__main__":
    main()
