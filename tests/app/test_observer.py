"""`cal.observer`. Quoted values are from Psychtoolbox 3.0.18 and luxpy 1.12.5, for PTB3TestCal's spectra."""

import tracemalloc

import numpy as np
import pytest

import photopic
from photopic.measure.cones.sources import alpha_opic_sensitivities, cone_fundamentals
from photopic.solvers.arrays import rms
from photopic.solvers.colorimetry import colour_science
from photopic.solvers.cones.sensitivities import ConeObserver
from photopic.solvers.spectra import Spectrum
from support.commands import photopic as command
from support.machine import real_data
from support.psychtoolbox_cones import as_it_describes, contrasts_in, drives_for
from support.spectral import (
    CONES,
    NM,
    SpectralDisplay,
    asked_contrasts,
    import_spectra,
    ramps,
    read_spectra,
    tabulated,
)

GAMMA = 2.2
GREY = np.full(3, 0.5 ** (1 / GAMMA))
CORNERS = np.vstack([np.zeros(3), np.eye(3)])
L_M = np.array([0.412655, -0.910887, 0])  # DKL's axis on that grey


@pytest.fixture(scope="module")
def cal(tmp_path_factory):
    path = tmp_path_factory.mktemp("ptb") / "run.h5"
    return photopic.load(as_it_describes(real_data("ramps/ptb_PTB3TestCal.mat"), path, GAMMA))


@pytest.fixture(scope="module")
def oled(tmp_path_factory):
    """Its white subpixel has a spectrum of its own. One reading's spectrum is 40 nm off."""
    display, rng = SpectralDisplay("oled"), np.random.default_rng(0)
    codes = np.vstack([ramps(18), rng.integers(0, 256, (60, 3))])
    radiance = read_spectra(display, codes, rng)
    radiance[-1] = np.roll(radiance[-1], 10)
    path = import_spectra(tmp_path_factory.mktemp("oled") / "run.h5", codes, radiance)
    return photopic.load(path), display, codes, radiance


def test_cones_of_the_primaries_ambient_and_grey(cal):
    black, *full = cal.luminance(CORNERS)
    np.testing.assert_allclose([black, *(full - black)], [5.5662, 26.0463, 98.1224, 18.7132], rtol=3e-4)
    assert cal.luminance(GREY) == pytest.approx(77.0072, rel=3e-4)
    two = [
        [0.0523253, 0.0167256, 0.0025648],
        [0.140718, 0.141613, 0.0102742],
        [0.0282248, 0.0400006, 0.143458],
    ]
    ten = [
        [0.0495819, 0.0160469, 0.0024677],
        [0.145482, 0.147514, 0.0088037],
        [0.0370946, 0.0551874, 0.140291],
    ]
    for field, quoted in ((2, two), (10, ten)):
        black, *full = cal.observer(field_degrees=field).cones(CORNERS)
        np.testing.assert_allclose(full - black, quoted, rtol=1e-3)
    black, grey = cal.observer().cones([np.zeros(3), GREY])
    np.testing.assert_allclose(black, [0.00851483, 0.00774048, 0.00482902], rtol=1e-3)
    np.testing.assert_allclose(grey, [0.119149, 0.106910, 0.0829777], rtol=3e-4)
    np.testing.assert_allclose(cal.observer().from_cones(grey), GREY, atol=1e-4)


@pytest.mark.parametrize("field", [2, 10])
def test_the_fundamentals_at_32_years_are_stockman_and_sharpes(field):
    nm = np.arange(380, 831)
    table = tabulated(f"Stockman & Sharpe {field} Degree Cone Fundamentals", nm)
    np.testing.assert_allclose(cone_fundamentals(ConeObserver(field)).at(nm), table, atol=3e-4)


@pytest.mark.parametrize(
    ("field", "age", "at_450", "at_600", "from_S", "from_L_M"),
    [
        (10, 32, (0.0796, 0.1396, 0.9944), (0.8033, 0.3045), (1.52, 3.26, 50.56), (2.60, -9.08, 0.16)),
        (2, 60, (0.0386, 0.0704, 0.9929), (0.8666, 0.3635), (-0.30, -1.01, 49.49), (5.57, -8.82, -0.14)),
        (4, 45, (0.0511, 0.0916, 0.9880), (0.8260, 0.3244), (0.10, 0.46, 50.09), (3.85, -9.20, 0.03)),
        (10, 70, (0.0454, 0.0880, 1.0000), (0.8737, 0.3663), (0.45, 0.59, 49.65), (5.66, -8.64, -0.09)),
    ],
)
def test_other_observers(cal, field, age, at_450, at_600, from_S, from_L_M):
    blue, orange = cone_fundamentals(ConeObserver(field, age)).at(np.array([450, 600]))
    np.testing.assert_allclose([*blue[:2], *orange[:2]], [*at_450[:2], *at_600], atol=3e-4)
    assert blue[2] == pytest.approx(at_450[2], abs=0.004)
    made = [cal.observer(GREY).from_contrast([0, 0, 0.5]), cal.observer(GREY).from_dkl([0, 0.1, 0])]
    np.testing.assert_allclose(
        100 * cal.observer(GREY, field, age).contrast(made), [from_S, from_L_M], atol=0.04
    )


@pytest.mark.parametrize(
    ("direction", "largest", "step"),
    [
        ((1, 0, 0), 0.150300, (0.5, -0.057696, -0.004807)),
        ((0, 1, 0), 0.167569, (-0.5, 0.186813, -0.004440)),
        ((0, 0, 1), 0.849580, (0.161360, -0.160289, 0.5)),
        ((0.5**0.5, -(0.5**0.5), 0), 0.112052, (0.5, -0.118747, -0.000435)),
        (np.full(3, 3**-0.5), 1.59694, None),
        (L_M, 0.122228, None),
    ],
)
def test_the_largest_contrast(cal, direction, largest, step):
    eye = cal.observer(GREY)
    most = eye.max_contrast(direction)
    assert most == pytest.approx(largest, rel=1e-3)
    there = eye.from_contrast(np.outer([most, -most], direction))
    if step:
        np.testing.assert_allclose(there[0] ** GAMMA - 0.5, step, atol=6e-4)
    with pytest.raises(ValueError, match=r"reaches 0\.99"):
        eye.from_contrast(1.006 * most * np.array(direction))


def test_off_centre_the_two_signs_differ(cal):
    eye = cal.observer(np.array([0.3, 0.5, 0.2]) ** (1 / GAMMA))
    assert eye.max_contrast([0, 0, 2]) == pytest.approx(0.715203 / 2, rel=1e-3)
    eye.from_contrast([0, 0, 2.858])
    with pytest.raises(ValueError, match="1 of 2 colours"):
        eye.from_contrast([[0, 0, 0], [0, 0, 2.88]])


def test_dkl_is_psychtoolboxs(cal):
    eye = cal.observer(GREY)
    np.testing.assert_allclose(
        eye.from_contrast([0.05, 0, 0]) ** GAMMA, [0.666334, 0.480807, 0.498401], atol=3e-4
    )
    axes = eye.contrast(eye.from_dkl(0.1 * np.eye(3)))
    np.testing.assert_allclose(axes, 0.1 * np.array([[0.57735] * 3, L_M, [0, 0, 1]]), atol=1e-4)
    drive = eye.from_contrast([0.02, -0.03, 0.10])
    np.testing.assert_allclose(eye.dkl(drive), [0.007640, 0.037777, 0.095589], atol=1e-4)
    rows = np.array([[10.0045, 5.05115, 0], [6.34121, -7.06712, 0], [-5.77613, -2.91629, 12.0514]])
    np.testing.assert_allclose(eye.dkl(CORNERS), (eye.cones(CORNERS) - eye.cones(GREY)) @ rows.T, atol=1e-3)


def test_psychopys_axes_are_other_colours(cal):
    linear = 0.5 + np.array([[1, -0.266641, 0.004846], [-0.302688, 0.280618, -1]]) / 2
    quoted = [[0.0627, -0.0975, 0.0031], [-0.0192, -0.0249, -0.8517]]
    np.testing.assert_allclose(cal.observer(GREY).contrast(linear ** (1 / GAMMA)), quoted, atol=3e-4)


def test_rods_and_melanopsin(cal):
    eye = cal.observer(GREY, field_degrees=10)
    found = eye.alpha_opic([*CORNERS, np.ones(3)])
    white = [found[name][4] - found[name][0] for name in ("lc", "mc", "sc", "rh", "mel")]
    np.testing.assert_allclose(white, [142.524, 150.257, 185.446, 164.680, 168.353], rtol=5e-4)
    np.testing.assert_allclose(found["mel"][1:4] - found["mel"][0], [3.657, 62.043, 102.653], rtol=1e-3)
    lit, grey = eye.alpha_opic(eye.from_contrast(0.1 * np.eye(3))), eye.alpha_opic(GREY)
    np.testing.assert_allclose(100 * (lit["rh"] / grey["rh"] - 1), [-1.958, 8.663, 3.295], atol=0.02)
    np.testing.assert_allclose(100 * (lit["mel"] / grey["mel"] - 1), [-1.623, 6.572, 5.051], atol=0.02)


@pytest.mark.parametrize(("name", "ratios"), [("D65", [1] * 5), ("A", [0.49575]), ("E", [0.90582])])
def test_the_daylight_ratios_of_standard_illuminants(name, ratios):
    table = colour_science().SDS_ILLUMINANTS[name]
    power = np.interp(np.arange(380, 781), table.wavelengths, table.values)
    found = alpha_opic_sensitivities().respond(light := Spectrum(380, 1, tuple(power))) / light.XYZ[1]
    np.testing.assert_allclose(found[-len(ratios) :], ratios, rtol=3e-4)


def test_the_alpha_opic_values_of_a_headset_are_its_labs():
    table = np.genfromtxt(real_data("spectra/vr_grey_ramp_alpha_opic.csv"), delimiter=",", skip_header=1)
    found = [alpha_opic_sensitivities().respond(Spectrum(380, 1, tuple(row))) for row in table[:, 10:]]
    np.testing.assert_allclose(found, table[:, [7, 6, 5, 8, 9]], rtol=1e-3)


def test_the_headsets_greys_are_imported_and_seen_as_its_lab_saw_them(tmp_path):
    """Its white climbs 1.1 % over the five repeats, so each reading is compared at its own illuminance."""
    file = real_data("spectra/vr_grey_ramp_alpha_opic.csv")
    assert "irradiance" in command("import", file, "--out", tmp_path / "vr.h5")
    cal, table = photopic.load(tmp_path / "vr.h5"), np.genfromtxt(file, delimiter=",", skip_header=1)
    eye, levels = cal.observer(), np.unique(table[:, 1])[1:]
    greys, repeats = np.outer(levels, np.ones(3)), [table[table[:, 1] == level] for level in levels]
    found = np.transpose(list(eye.alpha_opic(greys).values())) / cal.luminance(greys)[:, None]
    theirs = [np.median(rows[:, [7, 6, 5, 8, 9]] / rows[:, 2:3], axis=0) for rows in repeats]
    np.testing.assert_allclose(found, theirs, rtol=1e-3)
    cones = np.array([rows[:, 10:].mean(axis=0) @ tabulated(CONES, np.arange(380, 781)) for rows in repeats])
    np.testing.assert_allclose(eye.contrast(greys[2:]) + 1, cones[2:] / cones[4], rtol=0.01)
    for call in (eye.cones, eye.from_dkl, eye.max_contrast):
        with pytest.raises(ValueError, match="Only grey was measured"):
            call([0.1, 0, 0])


def test_psychtoolbox_agrees_on_a_second_calibration(tmp_path):
    file = real_data("ramps/ptb_crt_nec.mat")
    cal, grey = photopic.load(as_it_describes(file, tmp_path / "nec.h5")), np.array([0.7, 0.6, 0.65])
    _, asked, drive = asked_contrasts(cal, [grey], np.random.default_rng(0))
    cones, dkl = contrasts_in(file, drive, grey, tmp_path)
    np.testing.assert_allclose(cones, asked, atol=1e-3)
    np.testing.assert_allclose(dkl, cal.observer(grey).dkl(drive), atol=1e-3)


def test_where_channels_do_not_add_the_error_is_under_a_third_of_psychtoolboxs(oled, tmp_path):
    cal, display, codes, radiance = oled
    backgrounds, asked, ours = asked_contrasts(cal, [GREY, [0.6, 0.5, 0.4]], np.random.default_rng(0))
    theirs = drives_for(codes, radiance, backgrounds, asked, tmp_path)
    own, *others = (rms(display.contrast(drive, backgrounds) - asked) for drive in (ours, *theirs))
    assert own < min(others) / 3


def test_one_colours_melanopsin_does_not_copy_the_table(oled):
    """The copy took 7 ms."""
    eye = oled[0].observer()
    eye.alpha_opic(GREY)
    tracemalloc.start()
    eye.alpha_opic(GREY)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 200_000


def test_ramps_alone_warn_where_the_channels_do_not_add_up(tmp_path):
    display = SpectralDisplay("dlp")
    cal = photopic.load(import_spectra(tmp_path / "run.h5", ramps(18), display.radiance(ramps(18) / 255)))
    with pytest.warns(UserWarning, match="too few mixed colours"):
        cal.observer()


def test_a_white_subpixels_own_spectrum_is_allowed_for(oled):
    """The best single matrix from XYZ leaves 4 % in S."""
    (cal, display, *_), drive = oled, np.random.default_rng(1).uniform(0.2, 1, (200, 3))
    assert rms(cal.observer().contrast(drive) - display.contrast(drive, np.full(3, 0.5))) < 0.015
    melanopic = display.radiance(drive) @ alpha_opic_sensitivities().at(NM)[:, 4] * 4
    assert rms(cal.observer().alpha_opic(drive)["mel"] / melanopic - 1) < 0.005


@pytest.mark.parametrize("contrast", [0.002, 0.05])
def test_an_image_is_as_exact_as_its_contrast_needs(oled, contrast):
    eye, image = oled[0].observer(), np.zeros((240, 250, 3))
    image[100:] = np.sin(np.arange(250) / 7)[:, None] * [contrast, -contrast, 0]
    image[0, 1] = [0, 0, 0.5]  # which no sample of the image sees
    drive = eye.from_contrast(image)
    np.testing.assert_allclose(drive[1:100], 0.5, atol=1e-5)
    np.testing.assert_allclose(eye.contrast(drive), image, atol=0.04 * contrast)


def test_a_small_contrast_is_not_clipped_at_the_edge_of_the_gamut(oled):
    eye = oled[0].observer([1, 0.5, 0.5])
    for shape in ((3,), (250, 250, 3)):
        with pytest.raises(ValueError, match="cannot show"):
            eye.from_contrast(np.full(shape, 0.001))


def test_a_colorimeters_record_warns_and_knows_no_melanopsin(demo_record):
    with pytest.warns(UserWarning, match="up to 3 % of itself"):
        eye = photopic.load(demo_record()).observer()
    rows = [[0.26827, 0.84661, -0.03489], [-0.38594, 1.16488, 0.10285], [0.02124, -0.02455, 0.53416]]
    XYZ = photopic.load(demo_record()).predict(CORNERS)
    np.testing.assert_allclose(683 * eye.cones(CORNERS), XYZ @ np.transpose(rows), rtol=2e-3)
    with pytest.raises(ValueError, match="photopic borrow"):
        eye.alpha_opic(GREY)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda cal: cal.observer((128, 128, 128)), "0..1"),
        (lambda cal: cal.observer(np.full((2, 3), 0.5)), "one colour"),
        (lambda cal: cal.observer(field_degrees=20), "1 to 10 degrees"),
        (lambda cal: cal.observer(age="old"), "20 to 80 years"),
        (lambda cal: cal.observer().from_dkl([0, np.nan, 0]), "finite"),
        (lambda cal: cal.observer().from_cones([9, 9, 9]), "Lower its luminance"),
        (lambda cal: cal.observer().max_contrast([0, 0, 0]), "not all 0"),
    ],
)
def test_bad_input_is_named(oled, call, words):
    with pytest.raises(ValueError, match=words):
        call(oled[0])
