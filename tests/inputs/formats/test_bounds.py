"""Small files that would swell are refused quickly. They are opened only under a memory cap."""

import bz2
import gzip
import json
import lzma
import struct
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.feather
import pyarrow.parquet
import pytest

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform != "linux", reason="the memory cap needs Linux"),
]
HERE = Path(__file__).parent
HEADER = b"origin,destination,count\n"
CAPPED = """
import json, resource, sys
import pyarrow.dataset, pyogrio, python_calamine
from geobundle import InputError, aggregate
from geobundle._inputs.formats.sources import open_grid, open_table

used = int(open("/proc/self/status").read().split("VmData:")[1].split()[0]) * 1024
resource.setrlimit(resource.RLIMIT_DATA, (used + 500 * 2**20,) * 2)
for role, path in json.loads(sys.argv[1]):
    try:
        if role == "trips":
            aggregate(path)
        else:
            open_grid(path, role) or open_table(path, role)
        print("read", flush=True)
    except (InputError, MemoryError) as error:
        print(repr(error), flush=True)
"""


def packed(start, repeated, megabytes=400, packer=gzip):
    piece = packer.compress(repeated * (4_000_000 // len(repeated)))
    return lambda path: path.write_bytes(packer.compress(start) + piece * (megabytes // 4))


def text(data):
    return lambda path: path.write_bytes(data())


def archive(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as file:
        for name, data in members.items():
            file.writestr(name, data)


def far_cell(path):
    book = openpyxl.Workbook()
    book.active.append(["origin", "destination"])
    book.active["XFD1048576"] = " "
    book.save(path)


def xlsx(rows, strings="", count=1):
    def write(path):
        openpyxl.Workbook().save(path)
        with zipfile.ZipFile(path) as file:
            members = {name: file.read(name) for name in file.namelist()}
        sheet = f"<worksheet><sheetData>{rows()}</sheetData></worksheet>"
        members["xl/worksheets/sheet1.xml"] = sheet
        members["xl/sharedStrings.xml"] = f'<sst uniqueCount="{count}">{strings}</sst>'
        archive(path, members)

    return write


def repeated_ods(path):
    cell = '<table:table-cell table:number-columns-repeated="16000" office:value="1"/>'
    row = f'<table:table-row table:number-rows-repeated="1000000">{cell}</table:table-row>'
    archive(path, {"content.xml": f"<table:table>{row}</table:table>"})


def far_xls(path):
    data = (HERE / "towns.xls").read_bytes()
    at = data.rindex(struct.pack("<2H", 0x00FD, 10)) + 4  # the last cell of text
    path.write_bytes(data[:at] + struct.pack("<2H", 65535, 255) + data[at + 4 :])


def parquet(values, rows, columns=2):
    def write(path):
        column = pa.DictionaryArray.from_arrays(np.zeros(rows, np.int8), values)
        names = ["origin", "destination", *map(str, range(columns - 2))]
        pyarrow.parquet.write_table(pa.table([column] * columns, names), path, store_schema=False)

    return write


def swollen_feather(path):
    pyarrow.feather.write_feather(pa.table({"from": np.zeros(8_000_000)}), path, "zstd")


NODES, ROW = b"id,lon,lat\n", b"1,2,3\n"
CASES = {
    "rows.csv.gz": ("nodes", packed(NODES, ROW), "rows in a layer"),
    "rows.csv.xz": ("flows", packed(HEADER, ROW, packer=lzma), "for each packed byte"),
    "blank.csv.gz": ("flows", packed(HEADER, b"\n"), "for each packed byte"),
    "line.csv.gz": ("flows", packed(HEADER, b"a"), "bytes in one line"),
    "line.csv.bz2": ("trips", packed(HEADER, b"a", packer=bz2), "bytes in one line"),
    "quote.csv.gz": ("flows", packed(HEADER + b'"', ROW), "line 2 of"),
    "commas.csv": ("flows", text(lambda: HEADER + b"," * 15_000_000 + b"\n"), "many columns"),
    "ragged.csv": ("flows", text(lambda: b"from,to," * 9000 + b"\na" * 10**4), "empty cells"),
    "far.xlsx": ("flows", far_cell, "row 1,048,576 and column 16,384"),
    "unnumbered.xlsx": (
        "flows",
        xlsx(
            lambda: (
                "<row>" + "<c><v>1</v></c>" * 16_000 + "</row>" + "<row><c><v/></c></row>" * 9000
            )
        ),
        "empty cells",
    ),
    "swollen.xlsx": ("flows", xlsx(lambda: " " * 50_000_000), "for each packed byte"),
    "shared.xlsx": (
        "flows",
        xlsx(lambda: '<row><c t="s"><v>0</v></c></row>' * 9000, f"<si><t>{'a' * 10**6}</t></si>"),
        "bytes of data",
    ),
    "counted.xlsx": ("flows", xlsx(str, count=4 * 10**9), "cells in a workbook"),
    "repeated.ods": ("flows", repeated_ods, "too many"),
    "far.xls": ("nodes", far_xls, "row 65,536 and column 256"),
    "rows.parquet": ("nodes", parquet([1], 6_000_000), "rows in a layer"),
    "texts.parquet": ("flows", parquet(["a" * 100_000], 50_000), "bytes of data"),
    "log.parquet": ("trips", parquet(["a" * 2_000_000], 2000), "bytes of data"),
    "swollen.feather": ("flows", swollen_feather, "for each packed byte"),
    "text.zip": ("flows", lambda path: archive(path, {"a.csv": b"a" * 50_000_000}), "in one line"),
    "swollen.zip": (
        "nodes",
        lambda path: archive(path, {"nodes.geojson": " " * 50_000_000}),
        "for each packed byte",
    ),
}


@pytest.fixture(scope="module")
def answers(tmp_path_factory):
    folder = tmp_path_factory.mktemp("swelling")
    for name, (_, write, _) in CASES.items():
        write(folder / name)
    jobs = json.dumps([(role, str(folder / name)) for name, (role, _, _) in CASES.items()])
    done = subprocess.run(
        [sys.executable, "-c", CAPPED, jobs], cwd=HERE.parents[2], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return dict(zip(CASES, done.stdout.splitlines(), strict=True))


@pytest.mark.parametrize("name", CASES)
def test_the_refusal_names_the_bound(answers, name):
    assert CASES[name][2] in answers[name]
