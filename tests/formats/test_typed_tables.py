"""Every way of saving one ramp gives the same readings, or a message. The ramps are made up here."""

import io
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from odf import opendocument, table, text
from scipy.io import savemat

from photopic.formats.importing import recognise
from photopic.formats.readers.imported import Hints
from photopic.solvers.errors import InputError
from support.commands import photopic, shown

LEVELS = [0, 51, 102, 153, 204, 255]
LIGHT = {
    "grey": [0.5, 3.4, 13.8, 33.0, 61.7, 100.5],
    "red": [0.5, 1.1, 3.3, 7.3, 13.4, 21.5],
    "green": [0.5, 2.6, 10.1, 23.9, 44.6, 72.5],
    "blue": [0.5, 0.7, 1.4, 2.8, 4.8, 7.5],
}
AXES = {"grey": (1, 1, 1), "red": (1, 0, 0), "green": (0, 1, 0), "blue": (0, 0, 1)}
RGB = ("red", "green", "blue")


def lines(pattern, channels=("grey",)):
    """The pattern for each level of each channel, with {v} the code and {Y} the luminance."""
    return "".join(
        pattern.format(
            v=v,
            f=v / 255,
            p=v / 2.55,
            s=v / 127.5 - 1,
            k=v / 255 * 1023,
            name=name,
            rgb=[v * on for on in AXES[name]],
            Y=LIGHT[name][i],
            fL=LIGHT[name][i] / 3.426259,
            X=LIGHT[name][i] * 0.75,
            Z=LIGHT[name][i] * 0.75,
            **{channel[0].upper(): LIGHT[channel][i] for channel in RGB},
        )
        + "\n"
        for name in channels
        for i, v in enumerate(LEVELS)
    )


def read(content, **hints):
    return recognise(content.encode() if isinstance(content, str) else content, Hints(**hints))


def assert_ramps(found, channels=("grey",), repeats=1):
    expected = [
        [*(v / 255 * np.array(AXES[name])), Y]
        for name in channels
        for v, Y in zip(LEVELS, LIGHT[name], strict=True)
    ]
    got = [[*reading.drive, reading.xyY[2]] for reading in found.readings]
    np.testing.assert_allclose(sorted(np.round(got, 5).tolist()), sorted(expected * repeats), atol=2e-4)


def across(*rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


GREY = {
    "clean": "level,Y\n" + lines("{v},{Y}"),
    "no header": lines("{v}\t{Y}"),
    "title and footer": "Booth 2, 3 May 2024\nDistance,57\n\nLEVEL,LUMINANCE\n"
    + lines("{v},{Y}\n,")
    + "Total,213",
    "decimal comma": ("Grauwert;Leuchtdichte\n" + lines("{v};{Y}")).replace(".", ","),
    "decimal comma and blanks": lines("{f:.2f}  {Y}").replace(".", ","),
    "quoted decimal comma": '"level","Y"\n' + lines('"{v}","{Y}"').replace(".", ","),
    "header in a comment": "# made by hand\n# level  Y (cd/m^2)\n" + lines("{v} {Y}"),
    "words in a header of blanks": "Grey level   Measured luminance\n" + lines("{v}   {Y}"),
    "fractions": "Luminance,Intensity\n" + lines("{Y},{f}"),
    "percent": "grey,cd/m²\n" + lines("{p:.0f}%,{Y}"),
    "signed": "value,lum\n" + lines("{s},{Y}"),
    "ten bits": "DAC,Lv\n" + lines("{k:.2f},{Y}"),
    "foot-lamberts": "level,Y (fL)\n" + lines("{v},{fL}"),
    "units in a row": "level,Y\n(0-255),ft-L\n" + lines("{v},{fL}"),
    "units in cells": "level,Y\n" + lines("{v},{fL} fL"),
    "units in the title": "Readings in foot-lamberts\nlevel,Y\n" + lines("{v},{fL}"),
    "units below": "level,Y\n" + lines("{v},{fL}") + "All in foot-lamberts",
    "a column of units": "level,Y,unit\n" + lines("{v},{fL},fL"),
    "light first": lines("{Y},{v}"),
    "pasted from Python": "[" + lines(" [{v}, {Y}],") + "]",
    "times and blanks": "date time level Y\n" + lines("2024-05-03 12:00:01 {v} {Y}"),
    "codes in one cell": "rgb,Y\n" + lines("{v} {v} {v},{Y}"),
    "code and percent": "step,percent,code,Y,Y sd\n" + lines("1,{p},{v},{Y},0.1"),
    "gaps": "level,Y,note\n" + lines("{v},{Y},NA") + "30,NaN\n40,\n50,-999\nNA,NA,NA\n230,0",
    "markdown": "| level | Y |\n|---|---|\n" + lines("| {v} | {Y} |"),
    "tuples": "colour,luminance\n" + lines('"{rgb}",{Y}'),
    "log": "Starting\n" + lines("Level {v}: luminance = {Y} cd/m2"),
    "across": across(["level", *LEVELS], ["Y", *LIGHT["grey"]]),
    "across with no names": across(LEVELS, LIGHT["grey"]),
    "a plot's axes": "x,y\n" + lines("{v},{Y}"),
    "unknown words": "灰度,亮度\n" + lines("{v},{Y}"),
}
CHANNELS = {
    "wide": "level,R,G,B\n" + lines("{v},{R},{G},{B}"),
    "wide, in another order": "Gray level;Blue (cd/m2);lum_green;RedLum\n" + lines("{v};{B};{G};{R}"),
    "wide with no header": lines("{v} {R} {G} {B}"),
    "long": "channel,level,Y\n" + lines("{name},{v},{Y}", RGB),
    "long with no header": lines("{name},{v},{Y}", RGB),
    "codes": "r,g,b,Y\n" + lines("{rgb[0]},{rgb[1]},{rgb[2]},{Y}", RGB),
    "codes with no header": lines("{rgb[0]},{rgb[1]},{rgb[2]},{Y}", RGB),
    "blocks down": "".join(f"{name} gun\nlevel,Y\n" + lines("{v},{Y}", [name]) for name in RGB),
    "merged cells": "level,Red,,,Green,,,Blue\n,x,y,Y,x,y,Y,x,y,Y\n"
    + lines("{v},.6,.3,{R},.3,.6,{G},.15,.1,{B}"),
    "words run together": "LEVEL,REDLUM,lumg,Yb\n" + lines("{v},{R},{G},{B}"),
    "blocks across": "Red,,,Green,,,Blue\n" + "level,Y,," * 3 + "\n" + lines("{v},{R},,{v},{G},,{v},{B}"),
    "across": across(["gun", *LEVELS], *([name, *LIGHT[name]] for name in RGB)),
    "log": lines("{name} at {v}: {Y}", RGB),
}


@pytest.mark.parametrize("name", GREY)
def test_a_grey_ramp(name):
    assert_ramps(read(GREY[name]))


@pytest.mark.parametrize("name", CHANNELS)
def test_three_ramps(name):
    assert_ramps(read(CHANNELS[name]), RGB)


@pytest.mark.parametrize(
    "content",
    [
        "level,rep1,rep2,mean\n" + lines("{v},{Y},{Y},7"),
        "level,1,2\n" + lines("{v},{Y},{Y}"),
        "level,Y1,Y2\n" + lines("{v},{Y},{Y}"),
        lines("{v},{Y},{Y}"),
        "trial,level,Y\n" + lines("1,{v},{Y}") + lines("2,{v},{Y}"),
    ],
)
def test_repeats_across_or_down(content):
    assert_ramps(read(content), repeats=2)


@pytest.mark.parametrize(
    "content",
    [
        "level,x,y,Y\n" + lines("{v},0.3,0.4,{Y}"),
        "LEVEL,Y,X,Y\n" + lines("{v},{Y},0.3,0.4"),
        "LEVEL,X,Y,y\n" + lines("{v},0.3,0.4,{Y}"),
        "level,Lv,x,y\n" + lines("{v},{Y},0.3,0.4"),
        "level,x,y,z,Y\n" + lines("{v},0.3,0.4,0.3,{Y}"),
        "level,X,Y,Z\n" + lines("{v},{X},{Y},{Z}"),
        "level,x,y,z\n" + lines("{v},{X},{Y},{Z}"),
        "level,X,Y,Z,x,y\n" + lines("{v},{X},{Y},{Z},0.3,0.4"),
        lines("{v},0.3,0.4,{Y}"),
    ],
)
def test_colour_in_either_form_and_any_case(content):
    found = read(content)
    assert_ramps(found)
    np.testing.assert_allclose([reading.xyY[:2] for reading in found.readings], [(0.3, 0.4)] * 6)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252", "mac-roman", "cp1251"])
@pytest.mark.parametrize("end", ["\r", "\r\n"])
def test_any_encoding_and_line_end(encoding, end):
    content = ("Écran µ\n" + GREY["clean"]).replace("\n", end)
    assert_ramps(read(content.encode(encoding, errors="replace")))


@pytest.mark.parametrize(
    ("content", "message", "hints"),
    [
        (lines("{v},{X},{Y},{Z}"), "--columns", {"columns": "level,X,Y,Z"}),
        ("level,lum before,lum after\n" + lines("{v},{R},{Y}"), "--columns", {"columns": "level,-,Y"}),
        ("Y\n" + lines("{Y}"), "--levels 0:51:255", {"levels": "0:51:255"}),
        ("level,Y\n" + lines("{v}0,{Y}"), "--scale 2550", {"scale": "2550"}),
        ("level,Y (fL)\n" + lines("{v},{Y} nits"), "--unit", {"unit": "cd/m²"}),
        ("level,Y\n0,0\n64,0.53\n128,0.73\n191,0.88\n255,1", "look-up table", None),
        ("level,Y\n" + lines("{v},{Y}", RGB), "differ too much", None),
        ("level,X,Y,Z\n" + lines("{v},0.3,0.4,{Y}"), "mixed up", {"columns": "level,x,y,Y"}),
        (GREY["clean"].replace("13.8", "13..8"), "line 4", None),
        (GREY["clean"].replace("0,0.5", "0,about 0.5"), "line 2", None),
        (GREY["no header"].replace("0\t0.5", "0\tdark"), "line 1", None),
        ("channel,level,Y,note\nred,0,#REF!,first reading\n" + lines("{name},{v},{Y},", RGB), "line 2", None),
        (lines("{name},{v},{Y},{Y}", RGB).replace("0.5", "dark", 1), "line 1", None),
        ("level,x,y,Y\n" + lines("{v},0.64,0.33,{R}"), "colour of red", None),
        ("level,left,right\n" + lines("{v},{Y},{Y}1"), "--columns", {"columns": "level,Y,-"}),
        ("level,L,M,S\n" + lines("{v},{Y},{G},{B}"), "none of its columns", None),
        (GREY["clean"].replace("102,", ","), "line 4: a reading has no level", None),
        (GREY["clean"].replace(".", ","), "more cells", None),
        (GREY["clean"].replace("100.5", '"1,005"'), "thousands", None),
        (CHANNELS["wide with no header"].replace(" 10.1", ""), "line 3: a cell is missing", None),
        (CHANNELS["long"].replace("blue,51", "bleu?x y z w,51"), "no channel", None),
        ("level,Y\n" + lines("{v},{Y}").replace(",", ",-"), "do not rise|none of its", None),
        ("0.3,0.3,20;\n0.4,0.3,20;\n", "2 target colour.*--targets", None),
        ("0.3,0.3,20;\n0.4,0.3,21;\n" * 4, "8 target colour", None),
        ("0.3,0.3,20; 0.4,0.3,21;", "2 target colour", None),
        ("name,L,a,b\n" + "grey,50,1,2\n" * 5, "5 target colour.* in Lab", None),
        ("Dear all,\nthe booth is free.", "no table", None),
        (b"\x80\x04}\x94.", "pickle", None),
        (b"PK\x03\x04 cut", "damaged", None),
    ],
)
def test_what_is_unclear_is_refused_and_the_named_option_settles_it(content, message, hints):
    with pytest.raises(InputError, match=message):
        read(content)
    if hints:
        assert_ramps(read(content, **hints))


def test_levels_that_end_at_100_are_not_taken_for_percent_in_silence():
    content = "level,Y\n" + lines("{p:.0f},{Y}")
    assert "percent" in str(read(content).warnings[0])
    assert not read(content, scale="100").warnings
    with pytest.raises(InputError, match="stop at 100"):
        read(content.replace("level", "level (0-255)"))


def test_labelled_sets_are_not_pooled_in_silence():
    content = "monitor,level,Y\n" + lines("A,{v},{Y}") + lines("B,{v},{Y}")
    with pytest.raises(InputError, match=r"1: monitor A.*2: monitor B"):
        read(content)
    assert "who A; who B" in str(read(content.replace("monitor", "who")).warnings[0])
    assert not read(content.replace("monitor", "run")).warnings
    assert not read(CHANNELS["blocks down"]).warnings


def test_one_column_with_decimal_commas():
    found = read("0,05\n3,4\n13,8\n33,0\n61,7\n100,5\n", levels="0:51:255")
    assert [reading.xyY[2] for reading in found.readings] == [0.05, *LIGHT["grey"][1:]]


def xlsx(sheets):
    book = openpyxl.Workbook()  # its first sheet stays empty
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def ods(sheets):
    book = opendocument.OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        book.spreadsheet.addElement(sheet := table.Table(name=name))
        for row in rows:
            sheet.addElement(line := table.TableRow())
            for value in row or [None]:
                number = isinstance(value, int | float)
                line.addElement(
                    cell := table.TableCell(**({"valuetype": "float", "value": value} if number else {}))
                )
                if isinstance(value, str):
                    cell.setAttribute("valuetype", "string")
                    cell.addElement(text.P(text=value))
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def sheet_of(name):
    return [
        ["Booth 2"],
        [],
        [None, "Level", "Y"],
        *([None, *row] for row in zip(LEVELS, LIGHT[name], strict=True)),
    ]


@pytest.mark.parametrize("workbook", [xlsx, ods])
def test_workbooks(workbook):
    assert_ramps(read(workbook({"Notes": [["Warm up first"]], "Data": sheet_of("grey")})))
    assert_ramps(read(workbook({name.title(): sheet_of(name) for name in RGB})), RGB)
    two = workbook({"May": sheet_of("red"), "June": sheet_of("grey")})
    with pytest.raises(InputError, match=r"--pick \(1: May; 2: June\)"):
        read(two)
    assert_ramps(read(two, pick="june"))


def test_a_scripts_own_variables():
    savemat(content := io.BytesIO(), {"grayLevels": LEVELS, "lum": LIGHT["grey"], "distance": 57})
    assert_ramps(read(content.getvalue()))


def test_input_past_the_limits_is_refused():
    with pytest.raises(InputError, match="2,000,000 cells"):
        read("0,1\n" * 3_000_000)
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = 1, 2
    book.save(far := io.BytesIO())
    with pytest.raises(InputError, match="limit"):
        read(far.getvalue())
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("content.xml", "")
        archive.filelist[0].file_size = 2**30
    with pytest.raises(InputError, match="limit"):
        read(packed.getvalue())


@given(st.sampled_from([*GREY.values(), *CHANNELS.values()]), st.data())
def test_a_damaged_table_gives_readings_or_a_message(content, data):
    for _ in range(3):
        start = data.draw(st.integers(0, len(content)))
        piece = data.draw(st.sampled_from(["", "\n", ",", '"', "NaN", "#", " ", "-", "1e999", "x", "[", "0"]))
        content = content[:start] + piece + content[start + data.draw(st.sampled_from([0, 1, 5, 500])) :]
    try:
        found = read(content)
    except InputError:
        return
    assert all(0 <= level <= 1 for reading in found.readings for level in reading.drive)
    assert all(np.isfinite(reading.xyY[2]) for reading in found.readings)


@pytest.mark.parametrize(("name", "factor"), [("Y", 0.004), ("Y", 1e3), ("Y (lux)", 1), ("reading (mV)", 7)])
def test_an_unknown_unit_gives_relative_luminance_and_says_so(name, factor):
    rows = "".join(f"{v},{factor * (1 + 99 * (v / 255) ** 2):.6f}\n" for v in range(0, 256, 51))
    Path("ramp.csv").write_text(f"level,{name}\n{rows}")
    assert "shares of white" in photopic("import", "ramp.csv", "--out", "run.h5")
    assert [shown("run.h5")[end] for end in ("black", "white")] == pytest.approx([0.01, 1], rel=0.01)


@pytest.mark.parametrize("band", ["{}", "{} nm", "SPEC_{}"])
def test_spectra_with_a_column_for_each_wavelength(band):
    """1 mW/(sr m² nm) at every wavelength is 683 * 106.86 / 1000 cd/m² (CIE 15), and x = y = 1/3."""
    names = ",".join(map(band.format, range(380, 781, 5)))
    rows = "".join(f"{v},{v},{v}" + f",{0.001 * (v / 255) ** 2:.9f}" * 81 + "\n" for v in LEVELS)
    white = recognise(f"r,g,b,{names}\n{rows}".encode()).readings[-1]
    assert (*white.drive, *white.xyY) == pytest.approx((1, 1, 1, 1 / 3, 1 / 3, 72.99), rel=0.001)


@pytest.mark.parametrize(("names", "count"), [("X,Y,Z", 3), ("Y", 1)])
@pytest.mark.parametrize(("watts", "kept"), [(0.001, True), (0.004, False)])
def test_spectra_beside_the_colours_that_they_give_are_kept(names, count, watts, kept):
    header = ",".join(["r,g,b", names, *map(str, range(380, 781, 5))])
    rows = [[v] * 3 + [73 * (v / 255) ** 2] * count + [watts * (v / 255) ** 2] * 81 for v in LEVELS]
    found = recognise("\n".join([header, *(",".join(map(str, row)) for row in rows)]).encode())
    white = found.readings[-1]
    assert (white.xyY[2], bool(white.spectrum)) == (73, kept)
    assert ("not kept" in found.notes[-1]) != kept
    assert not kept or white.xyY[0] == pytest.approx(1 / 3, abs=0.001)


def test_levels_as_hex_colours():
    rows = "".join(f"#{v:02x}0000,{Y}\n" for v, Y in zip(LEVELS, LIGHT["red"], strict=True))
    readings = recognise(f"colour,Y\n{rows}".encode()).readings
    assert [(one.drive, one.xyY[2]) for one in readings] == [
        ((v / 255, 0, 0), Y) for v, Y in zip(LEVELS, LIGHT["red"], strict=True)
    ]


def test_too_many_rows_are_refused_before_they_are_read():
    with pytest.raises(InputError, match="200,000 rows"):
        recognise(b"1,2.5\n" * 300_000)
