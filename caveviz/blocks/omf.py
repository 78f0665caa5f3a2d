"""The volumes of an OMF 1 file.

The file is a 60-byte header, zlib-compressed arrays, and a JSON index of objects by id. It is read
directly because the `omf` package loads every attribute of a volume and never frees them.
"""

import json
import struct
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from math import prod
from pathlib import Path
from typing import Any, Literal
from uuid import UUID

import numpy as np

from caveviz.blocks.options import CellOrder
from caveviz_models.arrays import Floats
from caveviz_models.errors import Fault, InputError
from caveviz_models.words import listed, nearest

MAGIC = b"\x84\x83\x82\x81"


class Project:
    """The index of a file; arrays are read when asked for."""

    def __init__(self, path: Path) -> None:
        self.path = path
        with path.open("rb") as file, self.checked():
            header = file.read(60)
            if header.startswith(b"PK") or b"OMF-v2" in header:
                raise self.fault("This is an OMF 2 file", "Export it as OMF 1, CSV or Parquet.")
            if not header.startswith(MAGIC):
                raise self.fault("This is not an OMF file", "Export the model again.")
            file.seek(struct.unpack("<Q", header[52:])[0])
            self.objects: dict[str, Any] = json.loads(file.read())
            root = self.objects[str(UUID(bytes=header[36:52]))]
            self.origin, self.units = np.array(root["origin"], float), str(root.get("units", ""))
            elements = [self.objects[uid] for uid in root["elements"]]
            self.volumes = _by_name([e for e in elements if e["__class__"] == "VolumeElement"])
            others = [f"'{element['name']}'" for element in elements]
        if not self.volumes:
            held = f", only points, lines or surfaces ({listed(others)})" if others else ""
            raise self.fault(f"The file holds no block model{held}", "Export the model into it.")

    def volume(self, name: str | None) -> "Volume":
        if name is None and len(self.volumes) > 1:
            remedy = f"Name one as the element: {listed(self.volumes, 20)}."
            raise self.fault("The file holds several block models", remedy, "element")
        wanted = next(iter(self.volumes)) if name is None else name
        if wanted not in self.volumes:
            cause = f"The file has no block model '{wanted}'"
            raise self.fault(cause, nearest(wanted, self.volumes), "element")
        with self.checked():
            return Volume(self, self.volumes[wanted])

    def fault(self, cause: str, remedy: str, key: str | None = None) -> InputError:
        return InputError(Fault(cause, remedy, self.path.name, key=key))

    @contextmanager
    def checked(self) -> Iterator[None]:
        try:
            yield
        except (LookupError, TypeError, ValueError, OSError, struct.error, zlib.error) as error:
            remedy = "Copy or export it again."
            raise self.fault(f"The OMF file is damaged or cut short ({error})", remedy) from error


class Volume:
    """A grid of cells whose widths may vary along each of its axes u, v and w."""

    def __init__(self, project: Project, element: dict[str, Any]) -> None:
        self.project, geometry = project, project.objects[element["geometry"]]
        self.axes = np.array([geometry[f"axis_{axis}"] for axis in "uvw"], float).reshape(3, 3)
        self._widths = [np.array(geometry[f"tensor_{axis}"], float).ravel() for axis in "uvw"]
        self._origin = project.origin + np.array(geometry["origin"], float)
        self.shape = tuple(len(widths) for widths in self._widths)
        if not np.allclose(self.axes @ self.axes.T, np.eye(3), atol=1e-4):
            raise ValueError("its axes are not perpendicular unit vectors")
        if not all(len(w) and (w > 0).all() and np.isfinite(w).all() for w in self._widths):
            raise ValueError("a cell has no width")
        if not np.isfinite(self._origin).all():
            raise ValueError("its origin is not a point")
        data = [project.objects[uid] for uid in element.get("data", [])]
        numbers = [d for d in data if (d["__class__"], d["location"]) == ("ScalarData", "cells")]
        self._data = _by_name(numbers)
        self.headers = tuple(self._data)

    def __len__(self) -> int:
        return prod(self.shape)

    def boxes(self) -> tuple[Floats, Floats]:
        """Centres and sizes in row-major order, in which w changes fastest and u slowest."""

        def spread(values: Sequence[Floats]) -> Floats:
            return np.stack(np.meshgrid(*values, indexing="ij", copy=False), axis=-1).reshape(-1, 3)

        centres = spread([widths.cumsum() - widths / 2 for widths in self._widths])
        return centres @ self.axes + self._origin, spread(self._widths)

    def values(self, header: str, order: CellOrder) -> Floats:
        """An attribute in the order of `boxes`, whichever order it was written in."""
        with self.project.path.open("rb") as file, self.project.checked():
            entry = self.project.objects[self._data[header]["array"]]["array"]
            if entry["dtype"] not in ("<f8", "<i8"):
                raise ValueError(f"'{header}' has the type {entry['dtype']}")
            file.seek(entry["start"])
            packed = file.read(min(entry["length"], 9 * len(self) + 1024))
            raw = zlib.decompressobj().decompress(packed, 8 * len(self) + 8)
            if len(raw) != 8 * len(self):
                raise ValueError(f"'{header}' does not have one value for each cell")
        values = np.frombuffer(raw, entry["dtype"]).astype(float)
        return values if order == "row-major" else values.reshape(self.shape, order="F").ravel()

    def looks_column_major(self, header: str) -> bool:
        """The format says row-major, but some programs write otherwise, and rock is continuous."""
        values = np.nan_to_num(self.values(header, "row-major"))
        high = values > np.clip(values, 0, None).mean()

        def roughness(order: Literal["C", "F"]) -> int:
            cells = high.reshape(self.shape, order=order)
            return sum(int(np.diff(cells, axis=axis).sum()) for axis in range(3))

        return len(self) >= 200 and 1.5 * roughness("F") < roughness("C")


def _by_name(objects: Sequence[dict[str, Any]]) -> dict[str, dict[str, Any]]:
    """OMF lets names repeat, so repeats are numbered."""
    names = [str(each["name"]) for each in objects]
    return {
        name if names.count(name) == 1 else f"{name} ({names[: index + 1].count(name)})": each
        for index, (name, each) in enumerate(zip(names, objects, strict=True))
    }
