"""Files for ArgyllCMS, in CGATS text."""

import shlex

import numpy as np

from photopic.formats.writers.export import Export, Written, number_rows, one_line, text_bytes
from photopic.measure.analysis import fitted_readings
from photopic.solvers.errors import InputError

LONGEST = 500  # characters of a comment: ArgyllCMS's lines are limited


def _cgats(kind: str, export: Export, keywords: dict[str, str], fields: str, rows: list[str]) -> bytes:
    about = export.provenance()
    keywords = {
        "DESCRIPTOR": f"{about['record']}, {about['origin']}",
        "ORIGINATOR": about["software"],
        "CREATED": about["date"],
        "DEVICE_CLASS": "DISPLAY",
        **keywords,
    }
    return text_bytes(
        [
            f"{kind:<7}",
            *(comment[:LONGEST] for comment in export.comments("# ")),
            *(f'{key} "{one_line(value)[:LONGEST]}"' for key, value in keywords.items()),
            f"NUMBER_OF_FIELDS {len(fields.split())}",
            *("BEGIN_DATA_FORMAT", fields, "END_DATA_FORMAT"),
            f"NUMBER_OF_SETS {len(rows)}",
            *("BEGIN_DATA", *rows, "END_DATA"),
        ]
    )


def ti3(export: Export) -> Written:
    """The readings as the fit saw them. No CAL table follows: it would say they were taken behind it."""
    _, samples = fitted_readings(export.record)
    XYZ, unknown = samples.XYZ.copy(), np.isnan(samples.XYZ).any(axis=1)
    is_white = np.all(samples.drive == 1, axis=1) & ~unknown
    if not is_white.any():
        raise InputError("A .ti3 file needs the colour of white, and this record has no such reading.")
    warnings = []
    if unknown.any():
        modelled = export.fit.predict(samples.drive[unknown])
        XYZ[unknown] = modelled * XYZ[unknown, 1:2] / np.maximum(modelled[:, 1:2], 1e-12)
        warnings.append(f"{unknown.sum()} reading(s) have no chromaticity, and were given the model's.")
    white = XYZ[is_white].mean(axis=0)
    keywords = {
        "COLOR_REP": "RGB_XYZ",
        "TARGET_INSTRUMENT": export.provenance()["meter"],
        "NORMALIZED_TO_Y_100": "YES",
    }
    if not export.record.relative:
        keywords["LUMINANCE_XYZ_CDM2"] = number_rows(white[None], "{:.6f}")[0]
    values = number_rows(100 * np.hstack([samples.drive, XYZ / white[1]]), "{:.6f}")
    rows = [f"{place} {row}" for place, row in enumerate(values, 1)]
    content = _cgats("CTI3", export, keywords, "SAMPLE_ID RGB_R RGB_G RGB_B XYZ_X XYZ_Y XYZ_Z", rows)
    return Written(
        content, [f"colprof -v -qm -as {shlex.quote(str(export.out.resolve().with_suffix('')))}"], warnings
    )


def cal(export: Export) -> Written:
    table = export.table()
    rows = number_rows(np.column_stack([np.linspace(0, 1, len(table)), table]))
    content = _cgats("CAL", export, {"COLOR_REP": "RGB"}, "RGB_I RGB_R RGB_G RGB_B", rows)
    return Written(content, [f"dispwin {shlex.quote(str(export.out.resolve()))}"])
