"""The record as an HDF5 file. docs/record.md describes the layout."""

import io
import json
from collections.abc import Sequence
from dataclasses import asdict, fields, replace
from functools import lru_cache
from pathlib import Path
from struct import Struct
from typing import Any

import h5py
import numpy as np

from photopic.drivers.disk import write_atomically
from photopic.drivers.meter import Quality
from photopic.drivers.screens.stimulus import Bitmap
from photopic.measure.files import read_bytes
from photopic.measure.record.format_1 import ramp_faults
from photopic.measure.record.model import Answer, Event, Mark, Reading, Record, Step
from photopic.measure.record.results import Results
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.errors import InputError
from photopic.solvers.finding import Finding
from photopic.solvers.gamma.curve import Curve, RampFit
from photopic.solvers.gamma.linearity import Linearity
from photopic.solvers.gamut.model import GamutModel
from photopic.solvers.gamut.noise import Noise
from photopic.solvers.gamut.quality import Gamut, ModelQuality
from photopic.solvers.search.result import SearchResult, Target
from photopic.solvers.spectra import Spectrum

FORMAT = "photopic record"
VERSION = 2
SIGNATURE = b"\x89HDF"
LARGEST = 2**31  # bytes

XYY = "CIE 1931 x, y; Y in cd/m^2"
GAMUT_UNITS = {"levels": "R, G, B on 0..1", "error": "standard error of Y in cd/m^2"}
SINCE_FORMAT_2 = ("stimulus", "finding", "severity", "advice")  # columns. Each ends its table.
TEXT, TIME = (str, 1, ""), (float, 1, "s since 1970-01-01 UTC")
# For each list of the record: its entry type, and in the order of its fields their type, width and units.
TABLES: dict[str, tuple[type, dict[str, tuple[Any, int, str]]]] = {
    "readings": (
        Reading,
        {
            "drive": (float, 3, "R, G, B on 0..1"),
            "xyY": (float, 3, XYY),
            "quality": (Quality, 1, ""),
            "step": (Step, 1, ""),
            "time": TIME,
            "reply": (bytes, 1, ""),
            "target": (int, 1, "row of /targets from 0, or -1"),
            "uncorrected": (float, 3, XYY),
            "stimulus": (int, 1, "row of /stimuli from 0"),
        },
    ),
    "events": (Event, {"time": TIME} | dict.fromkeys(("kind", "message", *SINCE_FORMAT_2[1:]), TEXT)),
    "targets": (Target, {"name": TEXT, "values": (float, 3, "in `space`"), "space": TEXT}),
    "marks": (Mark, {"reading": (int, 1, "row of /readings from 0"), "reason": TEXT}),
    "answers": (Answer, {"time": TIME, "task": TEXT, "value": TEXT}),
    "searches": (
        SearchResult,
        {
            "name": TEXT,
            "target": (float, 3, XYY),
            "method": TEXT,
            "code": (int, 3, "R, G, B codes"),
            "measured": (float, 3, XYY),
            "error": (float, 1, "%: length of the percent errors in x, y and Y"),
            "readings": (int, 1, "count"),
            "outcome": TEXT,
        },
    ),
}


def _put(group: h5py.Group, name: str, values: np.ndarray, units: str = "") -> None:
    dataset = group.create_dataset(name, data=values, compression="gzip" if values.nbytes > 4096 else None)
    if units:
        dataset.attrs["units"] = units


def _column(values: Sequence[Any], kind: type, width: int) -> np.ndarray:
    if kind in (float, int):
        return np.array(values, dtype=kind).reshape((-1, width) if width > 1 else -1)
    # Fixed-width strings compress, and MATLAB reads them. Escapes keep a binary reply's zero bytes.
    if kind is bytes:
        return np.array([value.decode("latin-1").encode("unicode_escape") for value in values], dtype="S")
    text = np.array([value.encode(errors="replace") for value in values], dtype="S")
    return text.astype(h5py.string_dtype("utf-8", text.itemsize))


def _values(dataset: h5py.Dataset, kind: type, width: int, start: int) -> list[Any]:
    if width > 1:  # rows that recur share one tuple, which halves a long record's memory
        row = Struct(f"{width}{np.dtype(kind).char}")
        rows, shared = dataset[start:].astype(kind).tobytes(), lru_cache(2**14)(row.unpack)
        return [shared(rows[i : i + row.size]) for i in range(0, len(rows), row.size)]
    values: list[Any] = dataset[start:].tolist()
    if kind in (float, int):
        return values
    if kind is bytes:
        return [value.decode("unicode_escape").encode("latin-1") for value in values]
    decoded = {value: kind(value.decode()) for value in set(values)}
    return [decoded[value] for value in values]


def _write_spectra(file: h5py.File, readings: list[Reading]) -> None:
    spectra = {place: reading.spectrum for place, reading in enumerate(readings) if reading.spectrum}
    if not spectra:
        return
    grids = np.array([(found.start, found.step, len(found.radiance)) for found in spectra.values()])
    radiance = np.full((len(spectra), int(grids[:, 2].max())), np.nan)
    for row, found in zip(radiance, spectra.values(), strict=True):
        row[: len(found.radiance)] = found.radiance
    group = file.create_group("spectra")
    _put(group, "reading", np.array(list(spectra)), "row of /readings from 0")
    _put(group, "grid", grids, "first nm, step in nm, count")
    _put(group, "radiance", radiance, "W/(sr m^2 nm)")


def _read_spectra(group: h5py.Group, readings: list[Reading], start: int) -> None:
    first = np.searchsorted(group["reading"][()], start)
    columns = (group[name][first:].tolist() for name in ("reading", "grid", "radiance"))
    for place, (lowest, step, count), row in zip(*columns, strict=True):
        readings[place] = replace(readings[place], spectrum=Spectrum(lowest, step, tuple(row[: int(count)])))


def _write_images(group: h5py.Group, images: list[Bitmap]) -> None:
    """Each is compressed already, as HDF5 would do it, so that no checkpoint does that again."""
    for image in images:
        dataset = group.create_dataset(image.name, image.shape, "<u2", chunks=image.shape, compression="gzip")
        dataset.id.write_direct_chunk((0, 0, 0), image.deflated)
        dataset.attrs["units"] = "R, G, B codes"


def _read_image(name: str, dataset: h5py.Dataset) -> Bitmap:
    if dataset.chunks != dataset.shape or dataset.compression != "gzip":  # another program has repacked it
        return Bitmap.of(dataset[()])
    return Bitmap(name, dataset.shape, dataset.id.read_direct_chunk((0, 0, 0))[1])


def _write_gamut(group: h5py.Group, gamut: Gamut) -> None:
    for name, table in (*vars(gamut.model).items(), ("error", gamut.error)):
        if table is not None:  # these compress badly, and slowly
            group.create_dataset(name, data=table).attrs["units"] = GAMUT_UNITS.get(name, "XYZ in cd/m^2")
    group.attrs.update(quality=json.dumps(asdict(gamut.quality)), noise=json.dumps(asdict(gamut.noise)))


def _read_gamut(group: h5py.Group) -> Gamut:
    tables = {name: table[()] for name, table in group.items()}
    error = tables.pop("error", None)
    quality, noise = (json.loads(group.attrs[name]) for name in ("quality", "noise"))
    return Gamut(GamutModel(**tables), ModelQuality(**quality), Noise(**noise), error)


def _write_fit(group: h5py.Group, fit: Characterisation) -> None:
    _put(group, "black", fit.black, "XYZ in cd/m^2")
    _put(group, "gamma_table", fit.gamma_table(256), "R, G, B drive on 0..1")
    if fit.primaries is not None:
        _put(group, "primaries", fit.primaries, "rows R, G, B: XYZ above black in cd/m^2")
    if fit.gamut:
        _write_gamut(group.create_group("gamut"), fit.gamut)
    ramps = group.create_group("ramps", track_order=True)
    for name, ramp in fit.ramps.items():
        _put(ramps, name, ramp.curve.light, "cd/m^2 above black, at evenly spaced drives from 0 to 1")
        ramps[name].attrs.update(method=ramp.method, reason=ramp.reason, residual=ramp.residual)
        ramps[name].attrs.update(parameters=json.dumps(ramp.parameters))
        if ramp.curve.error is not None:
            _put(
                group.require_group("errors"),
                name,
                ramp.curve.error,
                "standard error in cd/m^2, as /fit/ramps",
            )
    group.attrs.update(dark=json.dumps(fit.dark), findings=json.dumps(list(map(asdict, fit.faults))))


def _read_fit(group: h5py.Group) -> Characterisation:
    errors = {name: error[()] for name, error in group.get("errors", {}).items()}
    ramps = {
        name: RampFit(
            Curve(ramp[()], errors.get(name)),
            ramp.attrs["method"],
            ramp.attrs["reason"],
            json.loads(ramp.attrs["parameters"]),
            float(ramp.attrs["residual"]),
        )
        for name, ramp in group["ramps"].items()
    }
    primaries = group["primaries"][()] if "primaries" in group else None
    gamut = _read_gamut(group["gamut"]) if "gamut" in group else None
    if "findings" in group.attrs:
        faults = [Finding(**fault) for fault in json.loads(group.attrs["findings"])]
    else:
        faults = ramp_faults(
            text for ramp in group["ramps"].values() for text in json.loads(ramp.attrs["faults"])
        )
    dark = tuple(json.loads(group.attrs.get("dark", "[]")))
    return Characterisation(group["black"][()], ramps, primaries, gamut, dark, faults)


def write_record(path: Path, record: Record) -> None:
    """The file is built in memory: HDF5 does not survive a full disk, and a plain write does."""
    image = io.BytesIO()
    with h5py.File(image, "w") as file:
        file.attrs.update(format=FORMAT, format_version=VERSION, origin=record.origin, created=record.created)
        file.attrs.update(bits=record.bits, status=record.status, relative=int(record.relative))
        for name, document in (
            ("setup", record.setup),
            ("plan", record.plan),
            ("results", record.results.document),
        ):
            file[name] = json.dumps(document)
        layouts = {
            layout: row for row, layout in enumerate(dict.fromkeys(one.stimulus for one in record.readings))
        }
        _put(file, "stimuli", _column(list(layouts), str, 1))
        for name, (_, columns) in TABLES.items():
            group = file.create_group(name)
            for column, (kind, width, units) in columns.items():
                values = [getattr(entry, column) for entry in getattr(record, name)]
                values = [layouts[value] for value in values] if column == "stimulus" else values
                _put(group, column, _column(values, kind, width), units)
        codes = np.round(file["readings/drive"][()] * record.top).astype(np.uint16)
        _put(file["readings"], "code", codes, f"R, G, B codes on 0..{record.top}")
        _write_spectra(file, record.readings)
        _write_images(file.create_group("images", track_order=True), record.images)
        if record.fit:
            _write_fit(file.create_group("fit"), record.fit)
        verified = file.create_group("linearity", track_order=True)
        for name, found in record.linearity.items():
            verified.create_group(name).attrs.update(asdict(found), units="% of range")
    write_atomically(path, image.getvalue())


def _read(file: h5py.File, path: Path, known: Record | None) -> Record:
    about = file.attrs
    if about.get("format") != FORMAT:
        raise InputError(f"{path} is an HDF5 file, but not a Photopic record.")
    if about["format_version"] > VERSION:
        raise InputError(f"{path} was written by a newer Photopic. Upgrade to open it.")
    record = Record(
        about["origin"], about["created"], int(about["bits"]), about["status"], bool(about["relative"])
    )
    record.setup, record.plan, results = (json.loads(file[name][()]) for name in ("setup", "plan", "results"))
    record.results = Results(results)
    record.images = [_read_image(name, dataset) for name, dataset in file.get("images", {}).items()]
    had = known if known and known.created == record.created else replace(record, readings=[])
    for name, (entry_type, columns) in TABLES.items():
        earlier = getattr(had, name)
        lists = {
            key: _values(file[name][key], kind, width, len(earlier))
            for key, (kind, width, _) in columns.items()
            if about["format_version"] > 1 or key not in SINCE_FORMAT_2
        }
        if "stimulus" in lists:
            layouts = _values(file["stimuli"], str, 1, 0)
            lists["stimulus"] = [layouts[row] for row in lists["stimulus"]]
        setattr(record, name, earlier + [entry_type(*row) for row in zip(*lists.values(), strict=True)])
    if "spectra" in file:
        _read_spectra(file["spectra"], record.readings, len(had.readings))
    if "fit" in file:
        record.fit = _read_fit(file["fit"])
    for name, group in file["linearity"].items():
        record.linearity[name] = Linearity(*(group.attrs[field.name].item() for field in fields(Linearity)))
    return record


def read_record(path: Path, known: Record | None = None) -> Record:
    """A record's lists only grow, so what is `known` from an earlier look is not read again.

    It is read from a copy in memory: on Windows an open file would keep a run from replacing it.
    """
    content = read_bytes(path, LARGEST)
    if not content.startswith(SIGNATURE):
        raise InputError(
            f"{path} is not a Photopic record. If it holds measurements, use `photopic import` first."
        )
    try:
        with h5py.File(io.BytesIO(content), "r") as file:
            return _read(file, path, known)
    except InputError:
        raise
    except (OSError, KeyError, ValueError, TypeError, RuntimeError, OverflowError, IndexError) as error:
        raise InputError(
            f"{path} is damaged or was cut short ({error}). Copy it again from its source."
        ) from None
