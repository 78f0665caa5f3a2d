"""Lines, points and meshes of a DXF drawing, in its world coordinates."""

import io
import logging
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import ezdxf.path
import numpy as np
from ezdxf import recover
from ezdxf.filemanagement import readfile
from ezdxf.lldxf.const import DXFError
from ezdxf.render.mesh import MeshBuilder

from caveviz.geo.site import Line, Surface
from caveviz.readers.drawing import MAX_LAYER_BYTES, Drawing
from caveviz.readers.text import check_file
from caveviz_models.arrays import Floats
from caveviz_models.errors import Fault, InputError
from caveviz_models.scenario.inputs import METRES
from caveviz_models.words import listed, nearest

_SAG = 0.01  # drawing units that a chord may stray from its arc
_CURVES = {"LINE", "LWPOLYLINE", "POLYLINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE"}
_ANNOTATION = {"TEXT", "MTEXT", "DIMENSION", "LEADER", "MULTILEADER", "ATTDEF", "HATCH", "VIEWPORT"}
_UNITS = {2: METRES["ft"], 21: METRES["us-ft"]}
"""By $INSUNITS. Inches and millimetres are templates' defaults, and say nothing of a mine."""
_MAX_ENTITIES = 1_000_000
_MAX_NESTING = 16

logging.getLogger("ezdxf").addHandler(logging.NullHandler())


def read_dxf(path: Path, layer: str | None) -> Drawing:
    """The model space: one layer, or else all that are switched on. Blocks are expanded."""
    if check_file(path, MAX_LAYER_BYTES).startswith(b"AC10"):
        raise InputError(Fault("This is a DWG drawing", "Save it as DXF."))
    try:
        document = _open(path)
        entities = _on_layers(document, layer)
        drawing = _drawing_of(entities, path.name)
    except (DXFError, OSError, ValueError, ArithmeticError, LookupError, StopIteration) as error:
        cause = f"This is not a DXF drawing, or it is damaged ({error})"
        raise InputError(Fault(cause, "Export it again as DXF.")) from None
    drawing.unit = _UNITS.get(document.header.get("$INSUNITS", 0))
    return drawing


def _open(path: Path) -> Any:
    with suppress(DXFError, OSError):
        if len((document := readfile(path)).modelspace()):
            return document
    # Mining packages write DXF loosely, which can be mended. A file cut short cannot.
    lines = [line.strip() for line in path.read_bytes().splitlines()]
    if b"EOF" not in lines[-20:]:
        raise ValueError("it has no end mark")
    return recover.read(io.BytesIO(b"\n".join(lines)))[0]


def _on_layers(document: Any, layer: str | None) -> list[tuple[str, Any]]:
    entities = []
    for pair in _expanded(document.modelspace(), "0", 0):
        entities.append(pair)
        if len(entities) > _MAX_ENTITIES:
            cause = f"The drawing has more than {_MAX_ENTITIES:,} entities"
            raise InputError(Fault(cause, "Export only the layer that is needed."))
    if layer is None:
        hidden = {e.dxf.name.lower() for e in document.layers if e.is_off() or e.is_frozen()}
        return [pair for pair in entities if pair[0].lower() not in hidden]
    if chosen := [pair for pair in entities if pair[0].lower() == layer.lower()]:
        return chosen
    remedy = nearest(layer, sorted({name for name, _ in entities}))
    raise InputError(Fault(f"There is nothing on a layer '{layer}'", remedy))


def _expanded(entities: Iterable[Any], parent: str, depth: int) -> Iterator[tuple[str, Any]]:
    """Each entity with its layer. Inside a block, layer 0 stands for that of the reference."""
    if depth > _MAX_NESTING:
        raise InputError(Fault("A block contains itself", "Explode the blocks, and export again."))
    for entity in entities:
        own = entity.dxf.get("layer", "0") if entity.dxf.is_supported("layer") else "0"
        layer = parent if own == "0" else own
        if entity.dxftype() != "INSERT":
            yield layer, entity
            continue
        for copy in entity.multi_insert() if entity.mcount > 1 else [entity]:
            yield from _expanded(copy.virtual_entities(), layer, depth + 1)


def _drawing_of(entities: list[tuple[str, Any]], file: str) -> Drawing:
    drawing, points = Drawing(), []
    faces: list[Any] = []
    skipped: Counter[str] = Counter()
    for layer, entity in entities:
        kind = entity.dxftype()
        if kind == "3DFACE":
            faces.append(entity.wcs_vertices())
        elif kind == "MESH":
            faces += MeshBuilder.from_mesh(entity).faces_as_vertices()
        elif kind == "POLYLINE" and (entity.is_poly_face_mesh or entity.is_polygon_mesh):
            faces += MeshBuilder.from_polyface(entity).faces_as_vertices()
        elif kind == "POINT":
            points.append(entity.dxf.location.xyz)
        elif kind in _CURVES:
            if len(vertices := _flattened(entity)) > 1:
                drawing.lines.append(Line(layer, vertices))
        elif kind not in _ANNOTATION:
            skipped[kind] += 1
    if skipped:
        kinds = listed(f"{count:,} {kind}" for kind, count in skipped.items())
        drawing.warnings.append(f"{file}: entities that cannot be read were left out: {kinds}.")
    drawing.points = np.array(points, dtype=float).reshape(-1, 3)
    drawing.mesh = _mesh_of(faces)
    return drawing


def _flattened(entity: Any) -> Floats:
    kind = entity.dxftype()
    if kind in ("ARC", "CIRCLE", "ELLIPSE", "SPLINE"):
        return np.array([vertex.xyz for vertex in entity.flattening(_SAG)]).reshape(-1, 3)
    # Many segments to a bulge, since a Bézier curve only comes close to a circular arc.
    path = ezdxf.path.make_path(entity, segments=16)
    return np.array([vertex.xyz for vertex in path.flattening(_SAG, segments=2)]).reshape(-1, 3)


def _mesh_of(faces: list[Any]) -> Surface | None:
    fans = [
        (face[0].xyz, face[index].xyz, face[index + 1].xyz)
        for face in faces
        for index in range(1, len(face) - 1)
    ]
    if not fans:
        return None
    vertices, corners = np.unique(np.reshape(fans, (-1, 3)), axis=0, return_inverse=True)
    triangles = corners.reshape(-1, 3)
    return Surface(vertices, triangles[(triangles != np.roll(triangles, 1, axis=1)).all(axis=1)])
