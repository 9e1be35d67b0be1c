"""What a run chose and measured."""

import textwrap
from collections.abc import Iterator
from dataclasses import dataclass

import pyproj

from geobundle._earth.crs import unit_name
from geobundle._model.settings import Settings

_LABEL = 13
_LINE = 100


@dataclass(frozen=True, kw_only=True, repr=False)
class Report:
    """What a run chose and measured. Sizes are in units of the working CRS.

    Attributes
    ----------
    crs
        The working CRS; None for plain x and y.
    footprint
        What the nodes became: "point" (symbols), "polygon" or "hull".
    width
        The widest lane.
    separation
        The gap between lanes: the mean gap, if they are in proportion.
    gap_ratio
        Each lane's gap over its width; None if all gaps are equal.
    node_radius
        The radius of the largest symbol; None if no node is a symbol.
    area_per_weight
        A symbol's area for each unit of ``total_in + total_out``; None if areas do not follow it.
    strength
        As it was given.
    settings
        As they were given.
    status
        The number of rows with each status that occurs.
    cost
        The terms of the routing cost before their weights: "ink", "length" and "capacity".
    crossings
        How often lanes cross inside hubs.
    squeezed
        Row positions in ``bundles`` where the lanes had to be narrowed to fit.
    seconds
        The time that each stage took.
    notes
        What was guessed, mended or left out, and why flows are unreachable.
    share_drawn
        The share of the weight between different nodes that is drawn, from 0 to 1. With
        ``direction="net"``, of the net flows. None in a file that does not record it.
    direction
        As it was given.
    weight
        The column of ``flows`` that gave the weights, or None.
    by
        The column of ``flows`` that gave the series, or None.
    tolerance
        Of :func:`bundle_routes`: how near lines had to be to share a way. None on any other map.
    group
        Of :func:`bundle_routes`: the column that grouped the lines. None on any other map.
    kept
        What was kept of ``previous``, in words. Empty for a map that was made afresh.
    geodesic
        Whether the routes follow great circles.
    """

    crs: pyproj.CRS | None
    footprint: str
    width: float
    separation: float
    node_radius: float | None
    strength: float
    settings: Settings
    status: dict[str, int]
    cost: dict[str, float]
    crossings: int
    squeezed: tuple[int, ...]
    seconds: dict[str, float]
    notes: tuple[str, ...]
    share_drawn: float | None = None
    direction: str = "both"
    weight: str | None = None
    by: str | None = None
    gap_ratio: float | None = None
    area_per_weight: float | None = None
    tolerance: float | None = None
    group: str | None = None
    kept: tuple[str, ...] = ()
    geodesic: bool = False

    def __repr__(self) -> str:
        unit = unit_name(self.crs)
        footprint = self.footprint
        if self.node_radius is not None:
            footprint += f", radius up to {_number(self.node_radius)} {unit}"
        gaps = f"{_number(self.separation)} apart"
        if self.gap_ratio is not None:
            gaps = f"with gaps of {self.gap_ratio:.0%} of their widths"
        stages = ", ".join(f"{stage} {took:.2f}" for stage, took in self.seconds.items())
        rows = [
            ("Flows", ", ".join(f"{count:,} {name}" for name, count in self.status.items())),
            *self._what_is_drawn(),
            *([("Kept", "; ".join(self.kept))] if self.kept else []),
            ("Working CRS", _crs_name(self.crs)),
            ("Footprints", footprint),
            ("Lanes", f"up to {_number(self.width)} {unit} wide, {gaps}"),
            ("Strength", f"{self.strength:g}" + ", along great circles" * self.geodesic),
            ("Cost", ", ".join(f"{term} {_number(size)}" for term, size in self.cost.items())),
            ("Crossings", f"{self.crossings:,}"),
            ("Squeezed", f"{len(self.squeezed):,} of the bundles" if self.squeezed else "nowhere"),
            ("Seconds", f"{sum(self.seconds.values()):.2f} ({stages})"),
            *(("Note", note) for note in self.notes),
        ]
        if self.tolerance is not None:  # nothing was routed
            rows = [
                row for row in rows if row[0] not in ("Footprints", "Strength", "Cost", "Squeezed")
            ]
            rows.insert(2, ("Tolerance", f"{_number(self.tolerance)} {unit}"))
        return "\n".join(
            textwrap.fill(
                text, _LINE, initial_indent=label.ljust(_LABEL), subsequent_indent=" " * _LABEL
            )
            for label, text in rows
        )

    def _what_is_drawn(self) -> Iterator[tuple[str, str]]:
        if self.share_drawn is not None:
            whole = "flows" if self.weight is None else "volume"
            net = "net " if self.direction == "net" else ""
            summed = ", both ways summed" if self.direction == "sum" else ""
            yield "Drawn", f"{_percent(self.share_drawn)} of the {net}{whole} between nodes{summed}"
        if self.by is not None:
            yield "Series", f"one map for each {self.by}"


def _percent(share: float) -> str:
    """Never rounded to all or nothing."""
    return f"{share:.0%}" if share in (0, 1) else f"{min(max(share, 0.001), 0.999):.1%}"


def _number(size: float) -> str:
    return f"{size:,.0f}" if abs(size) >= 100 else f"{size:.3g}"


def _crs_name(crs: pyproj.CRS | None) -> str:
    if crs is None:
        return "none (plain x and y)"
    return crs.srs if crs.name == "unknown" else crs.name
