"""The light and the dark look, shared by pictures and pages."""

from typing import NamedTuple


class Theme(NamedTuple):
    paper: str
    land: str
    border: str
    barrier: str
    text: str
    faint_text: str
    node: str
    node_edge: str
    lane: str  # when nothing colours the lanes
    neutral: str  # small categories lumped together
    missing: str
    outgoing: str
    incoming: str
    ramp: tuple[str, ...]  # contrast with the paper rises steadily, so it reads in grey too
    diverging: tuple[str, ...]  # its middle stays visible on the paper
    categories: tuple[str, ...]  # from the colour-blind-safe sets of Okabe and Ito, and Paul Tol


THEMES = {
    "light": Theme(
        paper="#ffffff",
        land="#f1f0ec",
        border="#d3d1ca",
        barrier="#e4e2db",
        text="#1d2330",
        faint_text="#5d6470",
        node="#ffffff",
        node_edge="#1d2330",
        lane="#24629c",
        neutral="#a9adb5",
        missing="#cfd1d6",
        outgoing="#d55e00",
        incoming="#0072b2",
        ramp=("#7ccbb4", "#33a5b3", "#2071b0", "#273b93", "#1a0e45"),
        diverging=("#12467f", "#4f9bcb", "#bdb8b0", "#e08448", "#93290f"),
        categories=("#0072b2", "#d55e00", "#009e73", "#e69f00", "#cc79a7", "#56b4e9", "#332288"),
    ),
    "dark": Theme(
        paper="#0e1119",
        land="#1a1f2b",
        border="#303748",
        barrier="#252b3a",
        text="#eef0f5",
        faint_text="#a0a7b6",
        node="#0e1119",
        node_edge="#eef0f5",
        lane="#6cbcec",
        neutral="#626a7b",
        missing="#434a59",
        outgoing="#ffa63d",
        incoming="#56b4e9",
        ramp=("#35509f", "#2889c0", "#3cc2c0", "#a6e9b8", "#fbfdcb"),
        diverging=("#a8dcff", "#3f8fd0", "#6c6f7a", "#dd7a35", "#ffd39b"),
        categories=("#56b4e9", "#ee7733", "#1fb98c", "#f0e442", "#cc79a7", "#3a7fd5", "#f4f4f4"),
    ),
}
