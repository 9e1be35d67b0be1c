"""A published file, as a plain table for QGIS."""

from typing import Any

import geopandas
import pandas as pd
import pyogrio

from geobundle._base.errors import InputError
from geobundle._base.wording import counted
from geobundle._inputs.columns import SIDES
from geobundle._inputs.flows import Parts
from geobundle._inputs.hints import hints_of
from geobundle._inputs.published import read_flows
from geobundle._model.numbers import amount
from geobundle._model.table import Table
from geobundle._outputs.files.fields import Names, to_fields


def read_table(job: dict[str, Any]) -> dict[str, Any]:
    frame = read_flows(job["path"], **job["arguments"])
    if isinstance(frame, geopandas.GeoDataFrame):
        raise InputError(f"{job['path']} is a layer with geometry: add it to the project as it is")
    table = Table(frame, "flows")
    parts = Parts(**hints_of(table, Parts._fields))
    fields, _ = to_fields(geopandas.GeoDataFrame(table.frame))
    key = Names(fields.columns).claim("geobundle_key")
    pyogrio.write_dataframe(fields, "table.gpkg", "table", layer_options={"FID": key})
    return {"added": list(fields.columns), "report": [*table.notes, *_summary(frame, parts)]}


def _summary(frame: pd.DataFrame, parts: Parts) -> list[str]:
    lines = [f"The table has {counted(len(frame), 'row')}."]
    if parts.by is not None:
        lines.append(f'For one map of each period, choose "{parts.by}" as the series field.')
    if parts.weight is not None and set(SIDES) <= set(frame.columns):
        origin, destination = (frame[side] for side in SIDES)
        moves = frame[origin != destination].dropna(subset=parts.weight)
        if len(moves):
            row = moves.iloc[moves[parts.weight].argmax()]
            lines.append(
                f"The largest flow is from {row['origin']} to {row['destination']}: "
                f"{amount(row[parts.weight])}."
            )
    return lines
