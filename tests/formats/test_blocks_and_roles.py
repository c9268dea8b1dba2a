"""Layouts that labs use, of a display that is made up here, and the net under them."""

import io
from dataclasses import replace
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from matio import save_to_mat
from matio.utils.matclass import MatlabOpaque
from openpyxl.chart import LineChart, Reference
from pandas import DataFrame
from scipy.io import savemat

from photopic.formats.importing import import_file, recognise
from photopic.formats.readers.imported import Hints
from photopic.formats.readers.net import hold_against_readings
from photopic.measure.findings import assess
from photopic.solvers.errors import InputError
from support.commands import photopic, refused, shown
from support.machine import real_data

CODES = np.arange(0, 256, 17)
DRIVE = CODES / 255
SPANS = {"r": 25.0, "g": 70.0, "b": 8.0, "w": 103.0}
R, G, B, W = (0.5 + span * DRIVE**2.3 for span in SPANS.values())
IDS, ERRORS, BLANK = np.arange(1, 17), np.linspace(0.01, 0.2, 16), [""] * 16


def rows(*columns):
    return "".join(",".join(map(str, row)) + "\n" for row in zip(*columns, strict=True))


def mat(**variables):
    savemat(content := io.BytesIO(), variables)
    return content.getvalue()


def cells(*items):
    found = np.empty(len(items), object)
    found[:] = items
    return found


def read(content, **hints):
    return recognise(content.encode() if isinstance(content, str) else content, Hints(**hints))


def assert_display(found, ramps, gain=1.0):
    drive = np.array([reading.drive for reading in found.readings])
    assert len(drive) == ramps * len(CODES)
    expected = gain * (0.5 + drive**2.3 @ [25, 70, 8])
    np.testing.assert_allclose([reading.xyY[2] for reading in found.readings], expected, rtol=1e-6)


def mgl(Y, levels=DRIVE):
    return {"outputValues": levels, "luminance": Y, "luminanceSte": 0 * Y, "x": 0 * Y, "y": 0 * Y}


GREY = "level,Y\n" + rows(CODES, W)
OPENS = {
    "passes across": ("Grey,R,G,B,,Grey,R,G,B\n" + rows(CODES, R, G, B, BLANK, CODES, R, G, B), 6),
    "channels across": (
        "Grey,Lum,Red,Lum,Green,Lum,Blue,Lum\n" + rows(CODES, W, CODES, R, CODES, G, CODES, B),
        4,
    ),
    "levels last": (
        "B,G,R,Grey,,B,G,R,Grey\n" + rows(B, G, R, CODES, BLANK, *np.flip([B, G, R, CODES], 1)),
        6,
    ),
    "channels over no header": ("Red,,Green,,Blue\n" + rows(CODES, R, CODES, G, CODES, B), 3),
    "levels apart": ("level,,R,G,B\n" + rows(CODES, BLANK, R, G, B), 3),
    "passes down": (f"Pass A,early\n{GREY}Pass B,late\n{GREY}", 2),
    "passes under one header": (f"level,Y\nRun,1\n{rows(CODES, W)}Run,2\n{rows(CODES, W)}", 2),
    "other columns below": (f"{GREY}\nLum,Input\n{rows(W, CODES)}", 2),
    "an empty form below": (f"{GREY}\nRun 2\nlevel,Y\n{rows(CODES, BLANK)}", 1),
    "primaries above": (f"primary,x,y,Y\nred,.6,.3,25\ngreen,.3,.6,70\nblue,.15,.1,8\n\n{GREY}", 1),
    "a note beside": (GREY.replace("\n17,", ",,Distance,57\n17,"), 1),
    "a footer": (GREY + "\nGamma,2.3\n", 1),
    "ids": ("Reading no,Input,Luminance\n" + rows(IDS[::-1] + 100, CODES, W), 1),
    "row numbers and errors with no header": (rows(IDS, CODES, W, ERRORS), 1),
    "errors": ("level,lum,lumStderr,lum s.e.\n" + rows(CODES, W, ERRORS, ERRORS), 1),
    "grey named RGB": ("Input,RGB,R,G,B\n" + rows(CODES, W, R, G, B), 4),
    "numbered guns": (
        "gun,level,Y\n" + "".join(rows([i] * 16, CODES, Y) for i, Y in enumerate((R, G, B))),
        3,
    ),
    "MGL": (
        mat(
            calib={
                "bittest": {"data": mgl(21 + DRIVE, 0.5 + DRIVE / 100)},
                "uncorrected": mgl(W),
                "tableCorrected": mgl(0.5 + 103 * DRIVE),
                "table": np.linspace(0, 1, 256) ** 0.43,
            }
        ),
        1,
    ),
    "MGL with channels": (
        mat(calib={"uncorrected": mgl(W), "uncorrectedChannel": cells(*map(mgl, (R, G, B)))}),
        4,
    ),
    "structs with a colour": (
        mat(
            screen=cells(
                *({"color": np.eye(3)[i], "data": {"x": DRIVE, "y": (R, G, B)[i]}} for i in (2, 0, 1))
            )
        ),
        3,
    ),
    "structs with names": (
        mat(**{f"{n}Gun": {"dac": CODES, "lum": Y} for n, Y in {"red": R, "green": G, "blue": B}.items()}),
        3,
    ),
}


@pytest.mark.parametrize("name", OPENS)
def test_it_opens_with_no_option_and_no_warning(name):
    content, ramps = OPENS[name]
    assert_display(found := read(content), ramps)
    assert not found.warnings


def test_the_levels_of_a_shorter_pass_are_not_taken_for_light():
    short = ([*column[:12], *BLANK[12:]] for column in (CODES, W))
    found = read("Grey,Lum,,Grey,Lum\n" + rows(CODES, W, BLANK, *short))
    np.testing.assert_allclose(sorted(one.xyY[2] for one in found.readings), sorted([*W, *W[:12]]))


DIM = "level,Y\n" + rows(CODES, 0.99 * W)
SETTINGS = {
    "down": f"Backlight,80\n{GREY}\nBacklight,79\n{DIM}",
    "across": "Backlight,80,,,Backlight,79\n#,level,Y,,#,level,Y\n"
    + rows(IDS, CODES, W, BLANK, IDS, CODES, 0.99 * W),
    "over columns": ",Backlight 80,Backlight 79\nlevel,Y,Y\n" + rows(CODES, W, 0.99 * W),
    "in names": "level,Lum 80,Lum 79\n" + rows(CODES, W, 0.99 * W),
    "in a column": "setting,level,Y\n" + rows([80] * 16, CODES, W) + rows([79] * 16, CODES, 0.99 * W),
    "in structs": mat(
        s=cells(*({"contrast": n, "dac": CODES, "lum": k * W} for n, k in ((80, 1), (79, 0.99))))
    ),
}


@pytest.mark.parametrize("name", SETTINGS)
def test_settings_are_never_pooled_however_near_their_readings(name):
    with pytest.raises(InputError, match=r"2 blocks.*--pick \(1: .*80.*; 2: .*79"):
        read(SETTINGS[name])
    assert_display(read(SETTINGS[name], pick="1"), 1)
    assert_display(read(SETTINGS[name], pick="79"), 1, 0.99)


def test_a_setting_keeps_its_channels_together():
    content = "".join(
        f"Brightness,{100 * gain:g}\n"
        + "".join(
            f"{name}\nlevel,Y\n{rows(CODES, gain * Y)}"
            for name, Y in {"Red": R, "Green": G, "Blue": B}.items()
        )
        for gain in (1, 0.6)
    )
    assert_display(read(content, pick="2"), 3, 0.6)


def test_one_repeat_can_be_picked():
    content = f"Run 1\n{GREY}Run 2\n{DIM}"
    assert len(read(content, pick="1").readings) == 32  # the sheet
    assert_display(read(content, pick="1.1"), 1)
    assert_display(read(content, pick="run 2"), 1, 0.99)


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, text in sheets.items():
        sheet = book.create_sheet(name)
        for line in text.splitlines():
            sheet.append(line.split(","))
    chart = LineChart()
    chart.add_data(Reference(sheet, 2, 1, 2, 17))
    book.create_chartsheet("Chart").add_chart(chart)
    book.save(content := io.BytesIO())
    return content.getvalue()


def test_sheets_keep_their_numbers_and_those_with_no_readings_need_no_pick():
    form, notes = "level,Y\n" + rows(CODES, 0 * W), "Setting,Value\n" + rows("abcde", range(50, 55))
    assert_display(read(workbook(Form=form, Notes=notes, Data=GREY)), 1)
    several = workbook(Form=form, May=GREY, June=SETTINGS["down"])
    assert_display(read(several, pick="2"), 1)
    with pytest.raises(InputError, match=r"3\.1: Backlight 80.*3\.2: Backlight 79"):
        read(several, pick="june")
    assert_display(read(several, pick="3.2"), 1, 0.99)
    with pytest.raises(InputError, match="2 sheets"):  # a fault does not hand the choice to the other sheet
        read(workbook(May=GREY, June=DIM.replace("\n34,", "\n34,x")))


@pytest.mark.parametrize(
    ("content", "cause", "no_flag"),
    [
        (rows(W - 0.5, 1.01 * (W - 0.5)), "no levels.*--levels 0:17:255", "--scale"),
        ("x,y,Y\n" + rows([0.31] * 16, [0.33] * 16, W), "no levels", "--targets"),
        ("level,Y\n" + rows(CODES[:8], W[:8]), "measure the rest", "--"),
        ('<html><input value="CTI3\nBEGIN_DATA_FORMAT"></html>', "HTML report", "--"),
        ("Black level = 0.5 cd/m^2\nWhite level = 103 cd/m^2\n", "a report", "--"),
        (
            "gun,min,max,gamma\nred,.5,25,2.3\ngreen,.5,70,2.3\nblue,.5,8,2.3\n",
            "finished display model",
            "--",
        ),
        (
            mat(
                d={
                    "wave": np.arange(380, 781, 4),
                    "spd": np.ones((101, 3)),
                    "gamma": np.linspace([0] * 3, 1, 64) ** 2,
                }
            ),
            "finished display model",
            "--",
        ),
        ("name,x,y,Y\nRed,.6,.3,25\nGreen,.3,.6,70\nBlue,.15,.1,8\n", "only the primaries", "--"),
        ("r,g,b,Y\n255,0,0,25\n0,255,0,70\n0,0,255,8\n", "only the primaries", "--"),
        ("nm,R,G,B\n" + "".join(f"{nm},.1,.2,.3\n" for nm in range(380, 781, 5)), "only spectra", "--"),
        ("".join(f"{nm},.1,.2,.3\n" for nm in range(380, 781, 5)), "only spectra", "--"),
        ("".join("level,Y\n" + rows(CODES, Y) for Y in (R, G, B)), "those of the channels", "--pick"),
        ("level,R,G,B,Mix\n" + rows(CODES, R, G, B, 0.9 * W), "'Mix'.*grey", "--pick"),
        ("level,R,G,B,W\n" + rows(CODES, R, G, B, W / 3.4), "one channel alone", "--pick"),
        (GREY + DIM.replace("\n34,", "\n34,x"), "line 21.*not a number", "--"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 32 else "",
)
def test_a_refusal_names_the_cause_and_no_flag_that_would_mislead(content, cause, no_flag):
    Path("file").write_bytes(content.encode() if isinstance(content, str) else content)
    with pytest.raises(InputError, match=cause) as error:
        import_file(Path("file"))
    assert no_flag not in str(error.value)


@pytest.mark.parametrize("version", ["v7", "v7.3"])
def test_raw_data_in_a_matlab_object(version):
    """1 mW/(sr m² nm) at every wavelength is 683 * 106.86 / 1000 cd/m² (CIE 15). A band is 5 nm."""
    flat = np.full(81, 0.005 / 72.99)
    raw = {
        "S": np.array([[380.0, 5, 81]]),
        "gammaInput": DRIVE[None, 1:],
        "gammaCurveMeanMeasurements": (np.array([R, G, B])[:, 1:, None] - 0.5) * flat,
    }
    processed = {"P_device": np.outer(flat, [25, 70, 8]), "P_ambient": 0.5 * flat, "gammaInput": DRIVE}
    cal = {"rawData": MatlabOpaque(raw, "CalibratorRawData"), "processedData": processed}
    save_to_mat("cal.mat", {"cals": cal}, version=version)
    found = read(Path("cal.mat").read_bytes())
    drive = np.array([reading.drive for reading in found.readings])
    assert len(drive) == 46
    np.testing.assert_allclose([r.xyY[2] for r in found.readings], 0.5 + drive**2.3 @ [25, 70, 8], rtol=0.001)
    assert not found.warnings


def test_a_matlab_table():
    save_to_mat("table.mat", {"T": DataFrame({"level": DRIVE, "lum": W, "lumSD": ERRORS})}, version="v7")
    assert_display(read(Path("table.mat").read_bytes()), 1)


def test_objects_past_the_limit_are_refused(monkeypatch):
    monkeypatch.setattr("photopic.formats.readers.matlab.variables.LARGEST_UNPACKED", 2**20)
    for version in ("v7", "v7.3"):
        save_to_mat("big.mat", {"a": MatlabOpaque({"b": np.zeros((512, 512))}, "Big")}, version=version)
        with pytest.raises(InputError, match="limit"):
            read(Path("big.mat").read_bytes())


@pytest.mark.parametrize(
    ("content", "kinds"),
    [
        (GREY, set()),
        ("level,Y1,Y2\n" + rows(CODES, W, 0.94 * W), {"repeats"}),
        ("Input,RGB,R,G,B\n" + rows(CODES, 0.88 * W, R, G, B), {"channel-sum"}),
        ("level,Y,other\n" + rows(CODES, W, W / 2), {"unused-column"}),
    ],
    ids=range(4),
)
def test_the_net_warns(content, kinds):
    Path("file").write_text(content)
    assert {event.finding for event in import_file(Path("file")).events if event.finding} == kinds


def test_columns_in_the_wrong_order_are_suspected():
    Path("file").write_text("level,R,G,B\n" + rows(CODES, R, B, G))
    assert [one.kind for one in assess(import_file(Path("file"))).warnings] == ["swapped-channels"]


@pytest.mark.parametrize(("level", "factor", "name"), [(1, 1.02, "white is 103.5"), (0, 2, "black is 0.5")])
def test_a_fit_that_departs_from_the_readings_is_not_passed_in_silence(level, factor, name):
    Path("file").write_text(GREY)
    record = import_file(Path("file"))
    record.readings = [
        replace(one, xyY=(*one.xyY[:2], factor * one.xyY[2])) if one.drive[0] == level else one
        for one in record.readings
    ]
    hold_against_readings(record, record.fit)
    assert (record.events[-1].finding, name in record.events[-1].message) == ("off-readings", True)


def test_the_command_says_what_it_took_as_what():
    Path("file").write_text("ID,Input,RGB,R,G,B\n" + rows(IDS, CODES, W, R, G, B))
    said = " ".join(photopic("import", "file", "--out", "run.h5").split())
    assert "Levels are in 'Input'; luminance of grey in 'RGB'; luminance of red in 'R'" in said
    assert "Not used as readings: 'ID'" in said
    assert "white 103.5 (the file has 103.5)" in said


def test_a_real_table_of_patch_sizes_is_taken_one_size_at_a_time():
    """Of its ten sizes, the last two have no readings."""
    file = real_data("codes/woled_1000_levels_by_size.csv")
    assert "8 blocks" in refused("import", file, "--out", "run.h5")
    photopic("import", file, "--pick", "screen_size 0.2", "--out", "run.h5")
    assert shown("run.h5")["white"] == pytest.approx(72, rel=0.02)  # as published


@pytest.mark.parametrize(
    ("name", "grey"),
    [
        ("1_side_by_side.xlsx", [0.35, 5.66, 24.7, 59.8, 112.4]),
        ("2_stacked_repeats.csv", [0.30, 4.25, 19.7, 49.7, 96.0]),
        ("3_mgl_with_xy.mat", [2.60, 6.37, 20.6, 47.3, 88.0]),
        ("3_mgl_full.mat", [0.60, 8.29, 33.6, 77.9, 142.0]),
        ("6_object_cal.mat", [0.40, 7.28, 31.8, 76.6, 143.4]),
        ("7_index_no_header.txt", [0.30, 5.88, 25.9, 62.8, 118.0]),
        ("11_struct_per_channel.mat", [0.45, 7.01, 29.3, 69.1, 127.5]),
        ("12_grey_named_RGB.csv", [0.30, 5.99, 25.8, 60.2, 106.8]),
    ],
)
def test_files_modelled_on_real_ones_give_the_values_that_they_were_made_from(name, grey):
    fit = import_file(real_data(f"../cases/import/{name}")).fit
    assert fit.luminance(np.outer(np.linspace(0, 1, 5), np.ones(3))) == pytest.approx(grey, rel=0.01)
