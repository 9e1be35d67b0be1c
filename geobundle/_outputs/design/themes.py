"""The light and the dark look, shared by pictures and pages."""

from typing import NamedTuple


class Theme(NamedTuple):
    paper: str
    sea: str
    coast: str
    land: str
    abroad: str  # the land round zones
    border: str
    barrier: str
    cost: str  # translucent, so that the bands of a cost raster add up
    text: str
    faint_text: str
    node: str
    node_edge: str
    inside: str  # the share of a symbol that stays inside it
    part: str  # the share of a symbol that belongs to one map of a series
    lane: str  # when nothing colours the lanes
    neutral: str  # small categories lumped together
    missing: str
    outgoing: str
    incoming: str
    ramp: tuple[str, ...]  # contrast with the paper rises steadily, so it reads in grey too
    diverging: tuple[str, ...]  # its middle stays visible on the paper
    categories: tuple[str, ...]  # from the colour-blind-safe sets of Okabe and Ito, and Paul Tol
    places: tuple[str, ...]  # more hues, for when the places on the map are the categories


THEMES = {
    "light": Theme(
        paper="#ffffff",
        sea="#e2ebf1",
        coast="#b2c1cb",
        land="#f8f6f0",
        abroad="#e9e7e1",
        border="#cfcbc0",
        barrier="#e4e2db",
        cost="#6b5a3514",
        text="#1d2330",
        faint_text="#5d6470",
        node="#ffffff",
        node_edge="#1d2330",
        inside="#e2a33a",
        part="#4a5261",
        lane="#24629c",
        neutral="#a9adb5",
        missing="#cfd1d6",
        outgoing="#d55e00",
        incoming="#0072b2",
        ramp=("#52b5a6", "#2896ae", "#206bab", "#273b8e", "#1b1450"),
        diverging=("#12467f", "#4f9bcb", "#bdb8b0", "#e08448", "#93290f"),
        categories=("#0072b2", "#d55e00", "#009e73", "#e69f00", "#cc79a7", "#56b4e9", "#332288"),
        places=(
            *("#882255", "#8c9a2b", "#8a5a2b", "#44aa99", "#aa4499", "#e0707a", "#117733"),
            *("#8f86d8", "#c5b358", "#1d5866", "#b3202c", "#86c466", "#f2a583"),
        ),
    ),
    "dark": Theme(
        paper="#0e1119",
        sea="#0e1119",
        coast="#2c3444",
        land="#1f2532",
        abroad="#161a24",
        border="#394154",
        barrier="#2b3242",
        cost="#c9b98f12",
        text="#eef0f5",
        faint_text="#a0a7b6",
        node="#394258",
        node_edge="#eef0f5",
        inside="#e2a33a",
        part="#d5d9e2",
        lane="#6cbcec",
        neutral="#626a7b",
        missing="#434a59",
        outgoing="#ffa63d",
        incoming="#56b4e9",
        ramp=("#3f68bd", "#2b93c8", "#3cc2c0", "#a6e9b8", "#fbfdcb"),
        diverging=("#a8dcff", "#3f8fd0", "#6c6f7a", "#dd7a35", "#ffd39b"),
        categories=("#56b4e9", "#ee7733", "#1fb98c", "#f0e442", "#cc79a7", "#3a7fd5", "#f4f4f4"),
        places=(
            *("#e8546b", "#a9c23f", "#c08a52", "#7fe0d2", "#b667dd", "#ffb3ba", "#3c9a45"),
            *("#a9a2f5", "#d8c98a", "#2b9aa8", "#c9402f", "#b6f09c", "#ffb26b"),
        ),
    ),
}
