"""A MAT file's variables: structs as dicts, cells and struct arrays as lists, arrays squeezed."""

import io
import warnings
import zlib
from contextlib import suppress
from typing import Any

import h5py
import numpy as np

from photopic.formats.readers.matlab.objects import object_variables
from photopic.formats.readers.matlab.octave_text import octave_variables
from photopic.formats.tables.sheets import LARGEST_UNPACKED
from photopic.solvers.errors import InputError

OCTAVE_TEXT = (b"# Created by Octave", b"# name: ")
TOO_LARGE = (
    f"it unpacks to more than the limit of {LARGEST_UNPACKED // 2**20} MB. Save the calibration by itself"
)


def is_mat_file(content: bytes) -> bool:
    return content.startswith(OCTAVE_TEXT) or (content.startswith(b"MATLAB") and b"MAT-file" in content[:30])


def _simple(value: Any) -> Any:
    if hasattr(value, "_fieldnames"):
        value = {name: getattr(value, name) for name in value._fieldnames}
    if isinstance(value, dict):
        return {name: _simple(item) for name, item in value.items() if not name.startswith("__")}
    if isinstance(value, list) or (isinstance(value, np.ndarray) and value.dtype == object):
        items = [_simple(item) for item in (value if isinstance(value, list) else value.ravel(order="F"))]
        return items[0] if len(items) == 1 else items
    if isinstance(value, np.ndarray | np.number | int | float) and np.asarray(value).dtype.kind in "biuf":
        return np.squeeze(np.asarray(value, dtype=float))
    return value if isinstance(value, str) else None


def _is_self_contained(file: h5py.File) -> bool:
    """The reader of objects has no limits of its own, and would follow a link to another file."""
    links: list[str] = []
    file.visit_links(links.append)
    if not all(isinstance(file.get(name, getlink=True), h5py.HardLink) for name in links):
        return False
    arrays = [node for name in links if isinstance(node := file[name], h5py.Dataset)]
    if sum(2000 + node.nbytes for node in arrays) > LARGEST_UNPACKED:
        raise InputError(TOO_LARGE)
    return not any(node.external or node.is_virtual for node in arrays)


def _version_73(content: bytes) -> tuple[dict[str, Any], bool]:
    """It is HDF5, with each array's axes reversed, and references for the items of cells."""
    room = LARGEST_UNPACKED

    def members(group: h5py.Group) -> dict[str, Any]:
        inside = (name for name in group if isinstance(group.get(name, getlink=True), h5py.HardLink))
        return {name: group[name] for name in inside if not name.startswith("#")}

    def read(node: Any) -> Any:
        nonlocal room
        room -= 2000 + (node.nbytes if isinstance(node, h5py.Dataset) else 0)
        if room < 0:
            raise InputError(TOO_LARGE)
        if isinstance(node, h5py.Group):
            fields = {name: read(member) for name, member in members(node).items()}
            # In an array of structs, each field is an array of references with no class of its own.
            if fields and not any("MATLAB_class" in member.attrs for member in members(node).values()):
                return [dict(zip(fields, items, strict=True)) for items in zip(*fields.values(), strict=True)]
            return fields
        if (
            node.attrs.get("MATLAB_empty")
            or "MATLAB_object_decode" in node.attrs
            or node.external
            or node.is_virtual
        ):
            return np.empty(0)
        if h5py.check_ref_dtype(node.dtype):
            return [read(node.file[reference]) for reference in node[()].ravel()]
        if node.attrs.get("MATLAB_class") == b"char":
            return "".join(map(chr, node[()].T.ravel())).encode(errors="replace").decode()
        return np.asarray(node[()]).T

    with h5py.File(io.BytesIO(content), "r") as file:
        found = {name: read(member) for name, member in members(file).items()}
        has_objects = "#subsystem#/MCOS" in file and _is_self_contained(file)
        for reference in file["#subsystem#/MCOS"][()].ravel() if has_objects else ():
            read(file[reference])  # properties count towards the limit, as often as they are referred to
        return found, has_objects


def _version_5(content: bytes) -> tuple[dict[str, Any], bool]:
    """The variables, and whether there are objects."""
    from scipy.io import loadmat

    place, room = 128, LARGEST_UNPACKED
    while place < len(content):
        kind, size = np.frombuffer(content, "<u4" if content[126:128] == b"IM" else ">u4", 2, place).tolist()
        if kind == 15:  # a compressed variable
            room -= len(zlib.decompressobj().decompress(content[place + 8 : place + 8 + size], room + 1))
        if room < 0:
            raise InputError(TOO_LARGE)
        place += 8 + size
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        found = dict(loadmat(io.BytesIO(content), simplify_cells=True, mat_dtype=True))  # type: ignore[arg-type]
    return found, "__function_workspace__" in found


def matlab_variables(content: bytes) -> dict[str, Any]:
    try:
        if content.startswith(OCTAVE_TEXT):
            return dict(_simple(octave_variables(content)))
        read = _version_73 if content[512:516] == b"\x89HDF" else _version_5
        variables, has_objects = read(content)
        if has_objects:
            with suppress(Exception):  # what lies outside the objects may be enough
                variables = object_variables(content)
        return dict(_simple(variables))
    except InputError:
        raise
    except Exception as error:  # each reader raises many kinds on a damaged file
        raise InputError(
            f"it is a MAT file that is damaged or was cut short ({error}). Copy it again, or save it with -v7"
        ) from None
