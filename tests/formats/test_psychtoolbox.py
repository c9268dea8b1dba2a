from pathlib import Path

import numpy as np
import pytest
from scipy.io import loadmat

from photopic.drivers.virtual.display import load_display
from support.commands import photopic, refused
from support.machine import real_data
from support.octave import octave

TRUTH = load_display("lcd")


def exported(record, *options):
    photopic("export", record, "--format", "ptb", "--out", "gamma.mat", *options)
    return loadmat("gamma.mat", simplify_cells=True)


def test_the_table_has_each_name_that_labs_use_and_its_origin(record):
    file = exported(record, "--size", 1024)
    assert file["gammaTable"].shape == (1024, 3)
    for name in ("gammatable", "gamma_table"):
        np.testing.assert_array_equal(file[name], file["gammaTable"])
    assert file["photopic"]["record"] == "run.h5"
    assert "VIRTUAL" in file["photopic"]["origin"]


def test_another_fit_can_be_named(record):
    assert "red gog," in exported(record, "--fit", "gog")["photopic"]["fit"]


@pytest.mark.parametrize(
    ("options", "message"),
    [(("--size", 1), "from 2 to"), (("--axis", "gray"), "'grey'"), (("--fit", "cubic"), "no fit 'cubic'")],
)
def test_a_bad_option_is_named(record, options, message):
    assert message in refused("export", record, "--out", "gamma.mat", *options)


def test_the_printed_lines_load_both_kinds_of_table_into_the_ramp(record, export, open_desktop, tmp_path):
    Path("it's here").mkdir()
    lines = [
        export(record, "ptb", "it's here/gamma.mat"),
        export(record, "ptb-text", "it's here/gamma.txt", "--target", "power:2"),
    ]
    back = "result = [result Screen('ReadNormalizedGammaTable', 0)]; clear gammaTable;"
    script = "window = 0; result = [];\n" + "".join(f"{loading}\n{back}\n" for loading in lines)
    ramps = octave(script, tmp_path, open_desktop().env)
    for table, gamma in ((ramps[:, :3], 1), (ramps[:, 3:], 2)):
        Y = TRUTH.light(table * [0, 1, 0])[:, 1]
        np.testing.assert_allclose((Y - Y[0]) / (Y[-1] - Y[0]), np.linspace(0, 1, 256) ** gamma, atol=0.004)


def test_sensor_to_settings_gives_the_colours_asked_for(ideal, export, tmp_path):
    wanted = ideal.light([[0.5, 0.5, 0.5], [0.8, 0.4, 0.3], [0.3, 0.6, 0.9]])
    lines = export(ideal.record, "ptb-cal", "booth.mat")
    script = f"""XYZ = [{";".join(" ".join(map(str, row)) for row in wanted.T)}];
        {lines}
        DescribeMonCal(cal); result = [settings PrimaryToSettings(cal, [0 1; 0 1; 0 1])]';"""
    settings = octave(script, tmp_path)
    np.testing.assert_allclose(ideal.light(settings[:3]), wanted, rtol=0.002)
    np.testing.assert_allclose(settings[3:], [[0, 0, 0], [1, 1, 1]], atol=1e-6)


def test_a_cal_file_keeps_measured_spectra_so_that_cones_come_out_as_from_the_original(export, tmp_path):
    original = real_data("ramps/ptb_PTB3TestCal.mat")
    photopic("import", original, "--out", "run.h5")
    export("run.h5", "ptb-cal", "ours.mat")
    script = f"""load T_cones_ss2; theirs = load('{original}'); result = [];
        for cal = {{LoadCalFile('ours', [], pwd), theirs.cals{{end}}}}
          cones = SetSensorColorSpace(cal{{1}}, T_cones_ss2, S_cones_ss2);
          result = [result; PrimaryToSensor(cones, eye(3))(:)'];
        end"""
    ours, theirs = octave(script, tmp_path)
    np.testing.assert_allclose(ours, theirs, rtol=0.02)


def test_the_3d_table_makes_light_add_up_in_psychtoolboxs_own_pipeline(ideal, export, open_desktop, tmp_path):
    """The table is coarse, so that nodes anywhere but at the cells' centres would show."""
    inputs = np.array([[64, 64, 64], [128, 128, 128], [192, 64, 128], [64, 224, 160], [224, 192, 32]])
    lines = export(ideal.record, "ptb-3d", "clut.mat", "--size", 12)
    draw = "".join(
        f"Screen('FillRect', window, {rgb}, [{10 * i} 0 {10 * i + 10} 10]);"
        for i, rgb in enumerate(inputs.tolist())
    )
    script = f"""Screen('Preference', 'SkipSyncTests', 2); Screen('Preference', 'VisualDebugLevel', 0);
        screenNumber = 0;
        {lines}
        {draw} Screen('DrawingFinished', window);
        result = squeeze(Screen('GetImage', window, [], 'backBuffer')(5, 5:10:45, :)); sca;"""
    codes = octave(script, tmp_path, open_desktop().env)
    file = loadmat("clut.mat")
    wanted = inputs / 255 @ file["rgbToXYZ"].T + file["blackXYZ"].T
    np.testing.assert_allclose(ideal.light(codes / 255), wanted, rtol=0.02)
