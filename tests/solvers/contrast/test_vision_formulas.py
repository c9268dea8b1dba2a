import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import photopic
from photopic.solvers.colorimetry import colour_science
from photopic.solvers.contrast import advice
from photopic.solvers.contrast.ambient import Viewing
from photopic.solvers.contrast.targets import gsdf, gsdf_index, target_table
from photopic.solvers.errors import InputError
from support.calibrations import power_calibration, power_fit, power_light


def test_the_practical_csf_gives_the_values_of_the_printed_formulas():
    assert photopic.csf([0.5, 4, 16, 30], 100, 10) == pytest.approx(
        [226.876, 633.741, 169.384, 30.598], abs=1e-3
    )
    assert photopic.csf(4, 100, 10, [45, 90]) == pytest.approx([342.552, 633.741], abs=1e-3)
    assert photopic.csf(4, 1, 10) == pytest.approx(172.367, abs=1e-3)
    assert photopic.csf(4, 100, 10, monocular=True) == pytest.approx(633.741 / 2**0.5, abs=1e-3)
    assert photopic.csf(0, 100, 10) == 0
    factors = photopic.csf(4, 50, 4, surround=[50, 500, 5]) / photopic.csf(4, 50, 4)
    assert factors == pytest.approx([1, 0.71816, 0.89552], abs=1e-5)


@pytest.mark.parametrize(("luminance", "field"), [(100, 10), (0.5, 2), (2000, 40)])
def test_the_physical_csf_agrees_with_colour_science(luminance, field):
    barten, u = colour_science().contrast, np.array([0.5, 4, 16, 30])
    pupil = 5 - 3 * np.tanh(0.4 * np.log10(luminance))
    expected = barten.contrast_sensitivity_function_Barten1999(
        u,
        sigma=barten.sigma_Barten1999(0.5 / 60, 0.08 / 60, pupil),
        X_0=field,
        E=barten.retinal_illuminance_Barten1999(luminance, pupil, False),
        p=1.2e6,
    )
    assert photopic.csf(u, luminance, field, model="physical") == pytest.approx(expected, rel=1e-9)


def test_the_two_csfs_agree_within_two_percent():
    u = [0.5, 4, 16, 30]
    assert photopic.csf(u, 100, 10, model="physical") == pytest.approx(photopic.csf(u, 100, 10), rel=0.02)


@pytest.mark.parametrize(
    "arguments", [(-1, 100, 10), (4, 0, 10), (4, 100, np.nan), (4, 100, 10, 0, 0), ("a", 1, 1)]
)
def test_the_csf_refuses_what_has_no_meaning(arguments):
    with pytest.raises(InputError, match="must be"):
        photopic.csf(*arguments)


def test_the_remap_gives_the_values_of_the_printed_formulas():
    assert photopic.ambient_remap([0.1, 0.2, 0.5], 0.2, 0.05) == pytest.approx(
        [0.0642857, 0.15, 0.4567669], abs=1e-7
    )
    x, L, R = 0.6, 0.2, 0.05
    printed = (x * (1 - L) ** 2 + R * (x + 1 + R - 2 * L)) / ((1 - L) ** 2 + R * (x + 1 + R - 2 * L))
    assert photopic.ambient_remap_inverse(x, L, R) == pytest.approx(printed)


@given(st.floats(0.02, 0.9), st.floats(0, 0.9))
def test_the_remap_rises_keeps_contrast_at_the_pedestal_and_can_be_undone(pedestal, share):
    x, reflected = np.linspace(0, 1, 101), share * pedestal
    remapped = photopic.ambient_remap(x, pedestal, reflected)
    assert (np.diff(remapped) > 0).all()
    assert photopic.ambient_remap_inverse(remapped, pedestal, reflected) == pytest.approx(x, abs=1e-9)
    near = pedestal + np.array([-1e-5, 0, 1e-5])
    assert photopic.ambient_remap(near, pedestal, reflected) + reflected == pytest.approx(near, abs=1e-7)


@pytest.mark.parametrize(
    ("arguments", "said"),
    [((0.5, 0.2, 0.25), "pedestal above 0.25"), ((0.5, 0.2, -0.01), "0 or more"), ((128, 0.2, 0.1), "0..1")],
)
def test_the_remap_explains_its_range(arguments, said):
    with pytest.raises(InputError, match=said):
        photopic.ambient_remap(*arguments)


def test_an_image_is_remapped_in_luminance_and_keeps_its_colour():
    calibration, weights = power_calibration(), np.array([0.2, 0.7, 0.1])
    image = np.array([[0.2, 0.05, 0.25], [1.0, 0.4, 0.2], [0, 0, 0]])  # of luminance 0.1, 0.5 and 0
    remapped = calibration.remap_image(image, room_light=5)
    assert remapped @ weights == pytest.approx([0.0642857, 0.4567669, 0], abs=1e-7)
    assert np.cross(remapped, image) == pytest.approx(np.zeros((3, 3)), abs=1e-12)
    assert calibration.remap_image(remapped, 5, inverse=True) == pytest.approx(image)
    assert calibration.remap_image([1.0, 0.4, 0.2], 5, inverse=True) == pytest.approx([1.0, 0.4, 0.2])
    with pytest.raises(InputError, match="room-light"):
        calibration.remap_image(image)


def test_the_gsdf_agrees_with_colour_science():
    index = np.arange(1, 1024)
    expected = colour_science().models.eotf_DICOMGSDF(index, in_int=True)
    assert gsdf(index) == pytest.approx(expected, rel=1e-10)
    assert gsdf_index(expected) == pytest.approx(index, abs=1e-3)


def light_behind(target, **viewing):
    table = target_table(power_fit(black=0.5), 256, "channels", target, Viewing(**viewing))
    return power_light(255 * table, black=0.5)


def test_each_target_gives_its_response():
    x = np.linspace(0, 1, 256)
    assert light_behind("power:1.8") == pytest.approx(0.5 + 100 * x**1.8, abs=1e-4)
    assert light_behind("sRGB") == pytest.approx(0.5 + 100 * colour_science().models.eotf_sRGB(x), abs=1e-4)
    assert light_behind("ambient", room_light=5)[51] == pytest.approx(15.5, abs=1e-4)
    assert light_behind("ambient-inverse:0.45", room_light=5)[102] == pytest.approx(45.5, abs=1e-4)


@pytest.mark.parametrize("room", [0, 3])
def test_the_gsdf_target_takes_equal_steps_of_the_light_that_reaches_the_eye(room):
    seen = light_behind("gsdf", room_light=room) + room
    index = 1023 * colour_science().models.eotf_inverse_DICOMGSDF(seen)
    assert seen[[0, -1]] == pytest.approx([0.5 + room, 100.5 + room], rel=1e-5)
    assert index == pytest.approx(np.linspace(index[0], index[-1], 256), abs=0.1)


@pytest.mark.parametrize(
    ("target", "viewing", "said"),
    [
        ("gsdf", {"relative": True}, "needs cd/m²"),
        ("gsdf", {"room_light": 5000}, "spans 0.05"),
        ("power", {}, "power:2.2"),
        ("power:nan", {}, "power:2.2"),
        ("srgb:2", {}, "takes no number"),
        ("srbg", {}, "Did you mean 'srgb'"),
        ("ambient", {"room_light": 30}, "pedestal above 0.3"),
    ],
)
def test_a_target_that_cannot_be_met_is_explained(target, viewing, said):
    with pytest.raises(InputError, match=said):
        light_behind(target, **viewing)


def test_the_advisor_agrees_with_allard_and_faubert_on_their_display():
    found = power_calibration(gamma=1, spans=(19, 66, 9)).advise(47, 4, 2, 64)
    assert found.smallest["plain codes"] == pytest.approx(1 / 255)
    assert not found.enough["plain codes"]
    assert not found.enough["10 bits"]
    assert found.enough["noisy-bit"]
    assert found.noise_visibility["high-pass"] < found.noise_visibility["white"] / 2 < 0.25


def test_the_predicted_equivalent_noise_is_near_what_their_observers_had():
    """Static noise of 16 and 22 codes raised their thresholds by √2. The model is not fitted to that."""
    spans = np.arange(1, 60)
    raised = [advice.threshold_elevation(span / 12**0.5 / 128, 4, 47, 2, 64) for span in spans]
    assert 16 / 1.5 < np.interp(2**0.5 - 1, raised, spans) < 22 * 1.5


def test_the_advice_follows_the_stimulus():
    calibration = power_calibration()
    assert all(calibration.advise(50, 28, 1, 90).enough.values())
    close = calibration.advise(5, 2, 10, 12)
    assert not close.enough["noisy-bit"]
    assert close.noise_visibility["white"] > 1
    with pytest.raises(InputError, match="cannot draw"):
        calibration.advise(50, 20, 2, 30)
    with pytest.raises(InputError, match="spans 0 to 100"):
        calibration.advise(150, 4, 2, 60)
