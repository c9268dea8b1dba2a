import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import photopic
from photopic.drivers.virtual.display import load_display
from photopic.solvers.errors import InputError
from support.calibrations import power_calibration, power_light


def test_the_papers_table_has_its_nine_increments_in_tenths_of_a_step():
    table = power_calibration().bit_stealing_table("paper")
    start = table.codes.tolist().index([200, 200, 200])
    increments = " ".join("".join(map(str, row)) for row in table.codes[start : start + 11] - 200)
    assert increments == "000 001 100 101 102 201 202 010 011 110 111"
    assert table.luminance[start : start + 11] == pytest.approx(
        np.linspace(*power_light([[200] * 3, [201] * 3]), 11)
    )
    assert len(table) == 256 + 9 * 255 - 3  # three increments would pass the top code


@settings(max_examples=15)
@given(st.floats(1.5, 6.5), st.floats(0.8, 5), st.sampled_from([1, 254 / 255, 0.9]))
def test_both_tables_rise_strictly_and_stay_below_the_top_whatever_the_weights(green, red, highest):
    calibration = power_calibration(spans=(red, green * red, 1), saturating_at=highest)
    for method in ("paper", "display"):
        table = calibration.bit_stealing_table(method)
        assert (np.diff(table.luminance) > 0).all()
        assert len(table) > 600
        assert table.codes.max() == np.ceil(255 * highest - 1e-9)
    assert table.luminance == pytest.approx(calibration.luminance(table.codes / 255))


@pytest.mark.parametrize("bound", [0.001, 0.003])
def test_the_true_hue_keeps_to_the_bound(demo_record, bound):
    table = photopic.load(demo_record()).bit_stealing_table(hue_error=bound)

    def uv(codes):
        XYZ = load_display("lcd").light(codes / 255)
        return XYZ[:, :2] * [4, 9] / (XYZ @ [1, 15, 3])[:, None]

    is_grey = np.ptp(table.codes, axis=1) == 0
    grey_below = table.codes[is_grey][np.cumsum(is_grey) - 1]
    lit = table.luminance > 2  # below this the meter's chromaticities are rough
    assert 0.8 * bound < np.linalg.norm(uv(table.codes) - uv(grey_below), axis=1)[lit].max() < 1.25 * bound


@pytest.mark.parametrize("kind", ["weber", "michelson"])
@pytest.mark.parametrize("contrast", [0.005, -0.005, 0.3])
def test_the_lookup_says_what_its_codes_really_give(kind, contrast):
    pair = power_calibration(black=1).bit_stealing_table().lookup(contrast, 60, kind)
    front, back = power_light([pair.foreground, pair.background], black=1)
    assert pair.contrast == pytest.approx((back - front) / (back if kind == "weber" else back + front))
    assert pair.contrast == pytest.approx(contrast, abs=6e-4)
    assert pair.background_luminance == pytest.approx(back)
    assert back == pytest.approx(60, rel=1e-3)


@pytest.mark.parametrize("arguments", [(5,), (-0.01,), (np.nan,), (0.01, 200), (0.01, 0), (0.01, 50, "rms")])
def test_the_lookup_refuses_what_cannot_be_shown(arguments):
    with pytest.raises(InputError):
        power_calibration().bit_stealing_table("paper").lookup(*arguments)
