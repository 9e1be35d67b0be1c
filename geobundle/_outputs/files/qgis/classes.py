"""A design's colours as classes, which is how QGIS's Symbology tab shows and changes them."""

import math
from collections.abc import Hashable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib import colors

from geobundle._outputs.design.colours.lanes import ENDS
from geobundle._outputs.design.design import Design
from geobundle._outputs.design.gis import RAMP_CLASSES
from geobundle._outputs.design.wording import column_of
from geobundle._outputs.files.database import quoted
from geobundle._outputs.files.manifest import Manifest
from geobundle._outputs.files.qgis import qml


class ColourClass(NamedTuple):
    label: str
    colour: str
    test: str = "ELSE"  # an expression
    bounds: tuple[float, float] | None = None  # of a class of numbers
    values: tuple[Any, ...] = ()  # of a category


class Classes(NamedTuple):
    field: str  # an expression
    members: list[ColourClass]
    has_undrawn_rows: bool = False

    @property
    def are_ranges(self) -> bool:
        return all(one.bounds for one in self.members)

    @property
    def attribute(self) -> str:
        """What Symbology shows as the value. Classify must not fit ranges to rows with no lane."""
        is_cut = self.are_ranges and self.has_undrawn_rows
        return f'if("width" IS NULL, NULL, {self.field})' if is_cut else self.field


def colour_classes(design: Design, manifest: Manifest) -> Classes:
    colouring, codes = design.colouring, design.colouring.codes
    if len(colouring.palette) == 1 and not colouring.entries:
        return Classes("", [ColourClass("", _hex(colouring.palette[0]))])
    field, values = _coloured_by(design, manifest)
    known = (pd.notna(values) & ~values.isin([np.inf, -np.inf])).to_numpy()
    labels = {code: label for label, code in colouring.entries}
    members, rest = [], np.unique(codes).tolist()
    if colouring.ramp is not None and known.any() and field != "$id":
        members = _ramp_classes(design, field, values[known].to_numpy(float))
        rest = np.unique(codes[~known]).tolist()
    for code in sorted(rest, key=[*labels, *rest].index):
        own, label = values[codes == code], labels.get(code, "")
        one = ColourClass(label, _hex(colouring.palette[code]))
        if not known[codes == code].all():
            members.append(one)
        elif design.choice.scheme is not None and values.dtype.kind in "iuf":
            low = members[-1].bounds[1] if members and members[-1].bounds else float(own.min())
            members.append(_between(one, field, low, float(own.max()), first=not members))
        else:
            listed = tuple(dict.fromkeys(own))
            test = qml.among(field, listed)
            # QGIS matches categories as text, and writes fractions in its own way.
            is_category = field != "$id" and values.dtype.kind != "f"
            label = label or (str(listed[0]) if field != "$id" else "")
            members.append(one._replace(label=label, test=test, values=listed * is_category))
    members = members or [ColourClass("", design.theme.lane)]
    return Classes(field, members, len(design.rows) < len(design.flow_map.flows))


def _coloured_by(design: Design, manifest: Manifest) -> tuple[str, pd.Series]:
    """The stored field that decides each drawn flow's colour, or else the feature ids."""
    flow_map, rows, column = design.flow_map, design.rows, design.choice.column
    stored = {f.label: f.stored for f in manifest.fields["flows"] if not f.is_index}
    if column is None:
        column = (
            flow_map.report.group if flow_map.report.group in stored else flow_map.weight_column
        )
    choices: list[tuple[str, Any]] = []
    if isinstance(column, Hashable) and design.choice.color is None:
        if column == flow_map.weight_column and "weight" in manifest.links:
            choices.append((manifest.links["weight"], flow_map.weights))
        elif column in stored:
            choices.append((stored[column], column_of(flow_map.flows, column, "column", "flows")))
    if design.colouring.node_codes is not None:  # a net flow may run against its row
        choices += zip((manifest.links[end] for end in ENDS), flow_map.ends.T + 1, strict=True)
    codes = pd.Series(design.colouring.codes)
    for field, every in choices:
        values = pd.Series(pd.Series(every).iloc[rows].to_numpy(object, na_value=None).tolist())
        is_plain = values.dtype.kind in "iuf" or pd.api.types.infer_dtype(values) == "string"
        if is_plain and (codes.groupby(values, dropna=False).nunique() <= 1).all():
            return quoted(field), values
    return "$id", pd.Series(rows + 1, dtype=object)


def _ramp_classes(design: Design, field: str, numbers: np.ndarray) -> list[ColourClass]:
    """Even steps along the ramp, with round bounds. Each has the colour of its middle."""
    cmap, norm, ticks = design.colouring.ramp  # type: ignore[misc]
    low, high = float(numbers.min()), float(numbers.max())
    inner = set(ticks)
    if not isinstance(norm, colors.BoundaryNorm):
        even = np.asarray(norm.inverse(np.linspace(0, 1, RAMP_CLASSES + 1)), dtype=float)
        steps = zip(even[1:-1].tolist(), np.diff(even), strict=False)
        inner = {_roundest(bound, step / 4) for bound, step in steps}
    bounds = [low, *sorted(bound for bound in inner if low < bound < high), high]
    members: list[ColourClass] = []
    for pair in pairwise(bounds):
        shade = norm(np.clip(pair, norm.vmin, norm.vmax))
        colour = cmap(shade[0] if isinstance(norm, colors.BoundaryNorm) else shade.mean())
        one = ColourClass(design.wording.span(*pair), _hex(colour))
        members.append(_between(one, field, *pair, first=not members))
    return members


def _roundest(number: float, leeway: float) -> float:
    """The roundest number that is no farther off than this."""
    power = math.floor(math.log10(leeway))
    units = (digit * 10.0**p for p in (power + 2, power + 1, power) for digit in (5, 1))
    nearest = (round(round(number / unit) * unit, -power) for unit in units)
    return next(one for one in nearest if abs(one - number) <= leeway)


def _between(one: ColourClass, field: str, low: float, high: float, *, first: bool) -> ColourClass:
    test = f"{field} {'>=' if first else '>'} {low!r} AND {field} <= {high!r}"
    return one._replace(test=test, bounds=(low, high))


def _hex(rgba: Any) -> str:
    return colors.to_hex(rgba, keep_alpha=True)
