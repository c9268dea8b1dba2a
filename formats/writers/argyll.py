"""Files for ArgyllCMS, in CGATS text."""

import shlex
from dataclasses import replace

import numpy as np

from photopic.formats.writers.export import Export, Written, number_rows, one_line, text_bytes
from photopic.measure.results.analysis import fitted_readings
from photopic.solvers.errors import InputError
from photopic.solvers.finding import Finding
from photopic.solvers.samples import Samples
from photopic.solvers.words import counted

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


def _patches(export: Export) -> tuple[Samples, list[Finding]]:
    """The readings as the fit saw them, with a white, which colprof insists on. And what to say of that."""
    _, samples = fitted_readings(export.record)
    fit, warnings = export.fit, []
    if strays := fit.gamut.quality.outliers if fit.gamut else []:
        samples = samples.select(
            np.abs(samples.drive[:, None] - np.array(strays)).max(axis=2).min(axis=1) > 1e-6
        )
        message = f"The file lacks the {counted(len(strays), 'stray colour')} that the model leaves out."
        warnings.append(Finding("export", message, "--format readings has them."))
    if samples.colour_at(np.ones(3)) is None:
        if fit.primaries is None:
            raise InputError(
                "A .ti3 file needs colours, and this record has none. Measure with a colorimeter."
            )
        samples = samples.joined(Samples(np.ones((1, 3)), fit.predict(np.ones((1, 3)))))
        message = "The colour of white was not measured, so the file's last patch is the model's white."
        warnings.append(Finding("export", message, "Measure white for a true profile."))
    return samples, warnings


def ti3(export: Export) -> Written:
    """No CAL table follows the readings, since that would say that they were taken behind it."""
    samples, warnings = _patches(export)
    XYZ, unknown = samples.XYZ.copy(), np.isnan(samples.XYZ).any(axis=1)
    is_white = np.all(samples.drive == 1, axis=1) & ~unknown
    if unknown.any():
        modelled = export.fit.predict(samples.drive[unknown])
        XYZ[unknown] = modelled * XYZ[unknown, 1:2] / np.maximum(modelled[:, 1:2], 1e-12)
        which = counted(int(unknown.sum()), "reading has", "readings have")
        message = f"{which} no chromaticity, so the model's was taken."
        warnings.append(Finding("export", message, "--format readings has them as they were read."))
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
    content = _cgats(
        "CTI3",
        replace(export, warnings=warnings + export.warnings),
        keywords,
        "SAMPLE_ID RGB_R RGB_G RGB_B XYZ_X XYZ_Y XYZ_Z",
        rows,
    )
    return Written(
        content, [f"colprof -v -qm -as {shlex.quote(str(export.out.resolve().with_suffix('')))}"], warnings
    )


def cal(export: Export) -> Written:
    table = export.table()
    rows = number_rows(np.column_stack([np.linspace(0, 1, len(table)), table]))
    content = _cgats("CAL", export, {"COLOR_REP": "RGB"}, "RGB_I RGB_R RGB_G RGB_B", rows)
    return Written(content, [f"dispwin {shlex.quote(str(export.out.resolve()))}"])
