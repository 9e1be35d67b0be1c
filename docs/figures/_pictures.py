"""Saving a picture for the docs, small enough to commit."""

import io
from pathlib import Path

from PIL import Image

IMAGES = Path(__file__).resolve().parents[1] / "images"


def save_figure(figure, name):
    picture = io.BytesIO()
    figure.savefig(picture, dpi=100)
    save_picture(picture, name)


def save_picture(picture, name):
    Image.open(picture).convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE, kmeans=3).save(
        IMAGES / name, optimize=True
    )
