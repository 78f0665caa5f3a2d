"""A block model file of any format, as one of the general reader's tables."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from caveviz.blocks.omf import MAGIC, Project, Volume
from caveviz.blocks.options import Reading, validated
from caveviz.extras import require
from caveviz.readers.headers import Header, Role, TableKind
from caveviz.readers.kinds import TONNES, X, Y, Z
from caveviz.readers.sheets import check_rows
from caveviz.readers.table import Table, open_table
from caveviz.readers.text import check_file
from caveviz_models.cutting.blocks import Report
from caveviz_models.errors import Fault, InputError
from caveviz_models.scenario.inputs import Source

MAX_BLOCKS = 20_000_000
MAX_BYTES = 4_000_000_000
HEAD_ROWS = 200
NULL_WORDS = ("NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "null", "None", "-")
SIZES = ("dx", "dy", "dz")


def _centre(axis: Role) -> Role:
    forms = "{0}centroid centre{0} center{0} {0}cen {0}cent {0}mid centro{0} {0}centro {0}loc"
    return Role(axis.name, f"{axis.synonyms} {forms.format(axis.name)}")


def _size(axis: str) -> Role:
    forms = "{0}inc inc{0} {0}size size{0} {0}dim dim{0} {0}length length{0} {0}len {0}dimension "
    forms += "blocksize{0} {0}blocksize delta{0} tam{0} tamano{0}"
    return Role(f"d{axis}", forms.format(axis), required=False)


_CENTRES = tuple(map(_centre, (X, Y, Z)))
_MASSES = (
    Role("tonnes", f"{TONNES.synonyms} blocktonnes blocktons", "t kt dmt weight", required=False),
    Role(
        "density",
        "dens densidad densidade sg specificgravity bulkdensity drydensity rho",
        "bd dbd den",
        required=False,
    ),
)
_VOLUME = Role("volume", "vol volumen blockvolume", required=False)
BLOCKS = TableKind(
    "block",
    (*_CENTRES, *map(_size, "xyz"), *_MASSES, _VOLUME),
    MAX_BLOCKS,
    MAX_BYTES,
    sheets="blocks blockmodel",
    has_extras=True,
    nulls=NULL_WORDS,
    lean=True,
)
CELLS = replace(BLOCKS, roles=_MASSES)  # an OMF volume has its geometry apart


class BlockSource:
    """`head` is read at once and cheaply; `read` takes in the columns that are wanted."""

    def __init__(self, path: Path, options: Reading) -> None:
        self.path, self._options = path, options
        self.volume: Volume | None = None
        start, suffix = check_file(path, MAX_BYTES), path.suffix.lower()
        self._is_parquet = start.startswith(b"PAR1") or suffix == ".parquet"
        if start.startswith(MAGIC) or suffix == ".omf":
            self.volume = Project(path).volume(options.element)
            check_rows(len(self.volume), BLOCKS, path.name)
        self.kind = CELLS if self.volume else BLOCKS
        self.head = self._head(options.columns)
        if sizes := _underscored_sizes(self.head.headers):
            self.head = self._head(sizes | options.columns)

    def read(self, grades: Mapping[str, int], report: Report) -> Table:
        """All the rows. `grades` gives the column of each element, which then acts as a role."""
        columns = {**self.head.columns, **grades}
        pins = {name: self.head.headers[index].text for name, index in columns.items()}
        stage = "Reading blocks"
        report(0, stage)
        if self.volume:
            order = self._options.cell_order or "row-major"
            values = {
                i: self.volume.values(self.volume.headers[i], order) for i in columns.values()
            }
            # Past the reader, which would leave out a cell with no values as an empty row.
            head, cells = self._head(pins), pd.DataFrame(values, range(1, len(self.volume) + 1))
            return Table(replace(head.sheet, cells=cells), head.source)
        if self._is_parquet:
            with self._parquet() as file:
                names = [file.schema_arrow.names[index] for index in columns.values()]
                frame = _numbers(file.read(names))
            return self._open(frame, pins)
        return self._open(self.path, pins, progress=lambda done: report(done, stage))

    def _head(self, pins: dict[str, str]) -> Table:
        if self.volume:
            frame = pd.DataFrame(0.0, index=[0], columns=list(self.volume.headers))
            return self._open(frame, pins)
        if not self._is_parquet:
            return self._open(self.path, pins, most=HEAD_ROWS)
        with self._parquet() as file:
            check_rows(file.metadata.num_rows, BLOCKS, self.path.name)
            first = next(file.iter_batches(HEAD_ROWS), file.schema_arrow.empty_table())
            frame = _numbers(first)
        return self._open(frame, pins)

    def _open(self, origin: Path | pd.DataFrame, pins: dict[str, str], **limits: Any) -> Table:
        told = self._options.model_dump(include={"units", "decimal", "encoding"})
        told |= {"path": self.path.name, "columns": pins, "sheet": self._options.element}
        return _without_variable_rows(
            open_table(origin, self.kind, validated(Source, told), **limits)
        )

    @contextmanager
    def _parquet(self) -> Iterator[Any]:
        arrow, parquet = require("pyarrow", "blocks"), require("pyarrow.parquet", "blocks")
        try:
            with parquet.ParquetFile(self.path) as file:
                yield file
        except (arrow.ArrowException, OSError) as error:
            cause = f"The Parquet file is damaged or cut short ({error})"
            raise InputError(Fault(cause, "Copy or export it again.", self.path.name)) from None


def _without_variable_rows(table: Table) -> Table:
    """Some programs put each variable's description, type and default under the header."""
    labels = table.cells.iloc[:3, :1].to_numpy(dtype=object).ravel()
    if count := sum(str(label).lower().startswith("variable ") for label in labels):
        return replace(table, sheet=replace(table.sheet, cells=table.cells.iloc[count:]))
    return table


def _numbers(table: Any) -> pd.DataFrame:
    """An Arrow table as a frame in which decimals are floats and an index is a plain column."""
    columns = [
        column.cast("float64") if str(column.type).startswith("decimal") else column
        for column in table.columns
    ]
    plain = type(table).from_arrays(columns, names=table.schema.names)
    return plain.to_pandas()


def _underscored_sizes(headers: tuple[Header, ...]) -> dict[str, str]:
    """Some programs head the size of a block `_EAST`, beside its centre `EAST`."""
    texts = {header.text for header in headers}
    return {
        size: header.text
        for size, centre in zip(SIZES, _CENTRES, strict=True)
        for header in headers
        if header.text[:1] == "_" and header.text[1:] in texts and centre.rank(header) is not None
    }
