"""Files for Psychtoolbox."""

import io
from pathlib import Path
from typing import Any

import numpy as np
from scipy.io import savemat

from photopic.formats.writers.colour_table import colour_table, nodes_a_side
from photopic.formats.writers.export import Export, Written, display_name, number_rows, one_line, text_bytes
from photopic.formats.writers.primary_spectra import primary_spectra
from photopic.solvers.arrays import Floats
from photopic.solvers.finding import Finding
from photopic.solvers.gamut.quality import ADDITIVE_WITHIN
from photopic.solvers.spectra import matching_functions

RISE = 1e-9  # MATLAB's interp1 refuses a curve with two equal values
DEEP_ROWS = 4096  # Psychtoolbox interpolates between them, and every card has textures of that width


def mat_bytes(variables: dict[str, Any], export: Export) -> bytes:
    content = io.BytesIO()
    about = {key: one_line(text) for key, text in export.provenance().items()}
    savemat(content, {**variables, "photopic": about})  # type: ignore[arg-type]
    return content.getvalue()


def matlab_text(text: Path | str) -> str:
    return "'" + str(text).replace("'", "''") + "'"


def _imaging_pipeline(method: str, export: Export) -> list[str]:
    """In an 8-bit buffer, linear values would be rounded before the table."""
    return [
        "PsychImaging('PrepareConfiguration');",
        "PsychImaging('AddTask', 'General', 'FloatingPoint32Bit');",
        *["% Add the output mode that was measured, such as EnableBits++Mono++Output."] * export.deep,
        f"PsychImaging('AddTask', 'FinalFormatting', 'DisplayColorCorrection', '{method}');",
        "window = PsychImaging('OpenWindow', screenNumber);",
        *["LoadIdentityClut(window);"] * (not export.deep),
    ]


def _table_usage(loading: str, rows: int, export: Export) -> list[str]:
    if export.deep:
        setting = "PsychColorCorrection('SetLookupTable', window, gammaTable);"
        return [loading, *_imaging_pipeline("LookupTable", export), setting]
    usage = [loading, "Screen('LoadNormalizedGammaTable', window, gammaTable);"]
    if rows != 256:
        usage.append(
            "% Windows takes only 256 rows, and Linux only a number that divides the card's ramp size."
        )
    return usage


def _rows(export: Export) -> int:
    return export.rows(DEEP_ROWS) if export.deep else export.rows()


def gamma_table(export: Export) -> Written:
    table = export.table(_rows(export))
    # Labs' scripts look for the table under each of these names.
    variables: dict[str, Any] = dict.fromkeys(("gammaTable", "gammatable", "gamma_table"), table)
    if "grey" in export.fit.ramps:
        variables["greyTable"] = export.plain_table("grey", len(table))[:, :1]
    loading = f"load({matlab_text(export.out)}, '-mat', 'gammaTable');"
    return Written(mat_bytes(variables, export), _table_usage(loading, len(table), export))


def gamma_text(export: Export) -> Written:
    table = export.table(_rows(export))
    loading = f"gammaTable = load({matlab_text(export.out)}, '-ascii');"
    return Written(
        text_bytes(export.comments("% ") + number_rows(table)), _table_usage(loading, len(table), export)
    )


def _light(export: Export) -> tuple[dict[str, Floats], list[Finding]]:
    """Spectra if they were measured. If not, XYZ, with T_device to tell Psychtoolbox so."""
    model = export.fit.two_step()
    if measured := primary_spectra(export):
        nm, primaries, black = measured
        step = nm[1] - nm[0]  # Psychtoolbox's spectra are power in each band
        sensors, primaries, black, warnings = np.eye(len(nm)), primaries * step, black * step, []
    else:
        nm = np.arange(380.0, 781.0, 5.0)
        sensors, primaries, black = matching_functions(nm).T, model.primaries.T, model.black
        message = (
            "No spectra were measured, so this file is exact only for CIE 1931 XYZ. Psychtoolbox takes cone "
            "fundamentals without a word, but their results can be off by a quarter for S cones."
        )
        warnings = [Finding("export", message, "For cones, measure with a spectroradiometer.")]
    S = np.array([nm[0], nm[1] - nm[0], len(nm)], dtype=float)
    fields = {"P_device": primaries, "P_ambient": black[:, None], "T_device": sensors, "T_ambient": sensors}
    return {**fields, "S_device": S, "S_ambient": S}, warnings


def cal_file(export: Export) -> Written:
    """Every number is a float: with integers Psychtoolbox's arithmetic rounds."""
    light, warnings = _light(export)
    excess = export.fit.gamut and export.fit.gamut.quality.additivity
    if excess and abs(excess) > ADDITIVE_WITHIN:
        message = (
            f"A cal file assumes that the channels add up, and here they miss by up to {abs(excess):.2g} %."
        )
        advice = "For mixed colours use --format ptb-3d, or `photopic search`."
        warnings.append(Finding("export", message, advice))
    drive = np.linspace(0.0, 1.0, len(export.table(export.rows(1024))))
    rising = np.column_stack(
        [curve.rising()(drive) / curve.span + RISE * drive for curve in export.fit.curves]
    )
    about = {key: one_line(text) for key, text in export.provenance().items()}
    setup = export.record.setup
    describe = {
        "computer": one_line(setup.get("computer", {}).get("name", "unknown")),
        "monitor": one_line(display_name(export.record)),
        "driver": "unknown",
        "who": "unknown",
        "date": about["date"],
        "program": about["software"],
        "comment": "; ".join(export.comments("")),
        "whichScreen": float(export.record.plan.get("screen", {}).get("number", 0)),
        "dacsize": float(export.record.bits),
        "hz": 0.0,
        "S": light["S_device"],
        "gamma": {"fitType": about["fit"]},
    }
    cals = np.empty((1, 1), dtype=object)
    cals[0, 0] = {
        **light,
        "nDevices": 3.0,
        "nPrimaryBases": 1.0,
        "gammaFormat": 0.0,
        "gammaInput": drive[:, None],
        "gammaTable": (rising - rising[0]) / (rising[-1] - rising[0]),
        "describe": describe,
    }
    usage = [
        f"cal = LoadCalFile({matlab_text(export.out.stem)}, [], {matlab_text(export.out.parent.resolve())});",
        "load T_xyz1931;",
        "cal = SetGammaMethod(SetSensorColorSpace(cal, 683 * T_xyz1931, S_xyz1931), 0);",
        "[settings, outOfGamut] = SensorToSettings(cal, XYZ);  % XYZ is 3 x n; load no gamma table",
    ]
    return Written(mat_bytes({"cals": cals}, export), usage, warnings)


def table_3d(export: Export) -> Written:
    """Psychtoolbox reads the table as a texture, whose nodes lie at the centres of its cells."""
    count = nodes_a_side(export, 64)
    table = colour_table(export, (np.arange(count) + 0.5) / count)
    variables = {
        "clut": np.moveaxis(table.drive, -1, 0),
        "rgbToXYZ": table.matrix,
        "blackXYZ": table.black[:, None],
    }
    usage = [
        f"load({matlab_text(export.out)}, '-mat', 'clut');",
        *_imaging_pipeline("LookupTable3D", export),
        "PsychColorCorrection('SetLookupTable3D', window, clut, [], [], [], 2);",
    ]
    edge = 0.5 / count
    darkest = 100 * float(export.shares(np.array(edge)))
    clamped = Finding(
        "export",
        f"Psychtoolbox holds inputs below {edge:.3g} and above {1 - edge:.3g} at those values, so 0 shows "
        f"{darkest:.2g} % of the range, not black.",
        "A larger --size, or --target power:2.2, lowers that.",
    )
    return Written(mat_bytes(variables, export), usage, [*table.warnings, clamped])
