"""Measuring what a picture shows."""

import numpy as np
from matplotlib.text import Text

BARE = {"color": "black", "labels": False, "direction": False, "legend": False, "backdrop": False}
GRID = {"crs": 27700, "start": (400_000, 400_000), "length": 10_000, "node_radius": 900}


def rendered(ax):
    ax.figure.canvas.draw()
    return np.array(ax.figure.canvas.buffer_rgba())[::-1, :, :3].astype(int)


def colour_at(ax, xy):
    pixels = rendered(ax)
    x, y = ax.transData.transform(xy).astype(int)
    return tuple(pixels[y, x] / 255)


def cross_section(ax, x):
    pixels = rendered(ax)
    return pixels[:, int(ax.transData.transform((x, 0))[0])]


def pixels_per_unit(ax):
    return ax.bbox.width / np.ptp(ax.get_xlim())


def part(ax, gid):
    (found,) = [artist for artist in ax.get_children() if artist.get_gid() == gid]
    return found


def shown_labels(ax):
    rendered(ax)
    return [text for text in ax.texts if text.get_visible()]


def key_texts(ax):
    rendered(ax)
    return [text.get_text() for text in part(ax, "width-key").findobj(Text)]
