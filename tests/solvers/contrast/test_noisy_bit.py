import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from photopic.drivers.virtual.display import load_display
from photopic.solvers.contrast.levels import grey_table
from photopic.solvers.contrast.noise import white_noise
from photopic.solvers.contrast.noisy_bit import NoisyBit
from photopic.solvers.contrast.rounding import Rounder
from photopic.solvers.errors import InputError
from support.calibrations import power_calibration, power_light

RAW, LINEAR = power_calibration(black=0.3), power_calibration(gamma=1, spans=(51, 178.5, 25.5))
SIDE = (512, 512)


@pytest.mark.parametrize("noise", ["white", "high-pass"])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"channels": "independent"},
        {"channels": "green-inverted"},
        {"bit_stealing": True},
        {"bits": 5},
        {"bits": 12},
    ],
    ids=str,
)
@pytest.mark.parametrize("Y", [0.3012, 41.3])
def test_the_mean_is_exact_in_luminance_even_near_black(Y, options, noise):
    codes = RAW.noisy_bit(np.full(SIDE, Y), 1, noise=noise, **options)
    light = power_light(codes, black=0.3, top=2 ** max(options.get("bits", 8), 8) - 1)
    assert light.std() > 0
    assert abs(light.mean() - Y) < 4 * light.std() / 512 + 1e-8


@settings(max_examples=25)
@given(st.integers(0, 2**32), st.sampled_from([2, 256, 257, 3000, 65536]), st.sampled_from([0, 0.002, 3]))
def test_the_quick_rounding_never_differs_from_the_formula(seed, count, black):
    rng = np.random.default_rng(seed)
    luminance = black + np.append(
        0, np.cumsum(rng.uniform(0.01, 1, count - 1) * np.linspace(0.01, 1, count - 1))
    )
    Y = np.append(np.interp(rng.uniform(0, count, 20_000), np.arange(count), luminance), luminance)
    noise = white_noise(Y.shape, rng)
    rows, unsure = Rounder(luminance, np.arange(count, dtype=float)).quickly(Y, noise)
    for fine in (0, 0.999999):
        expected = np.floor(np.interp(Y, luminance, np.arange(count)) + (noise + fine) / 256)
        assert np.array_equal(np.delete(rows, unsure), np.delete(expected, unsure))


@pytest.mark.parametrize("shape", [(256, 31), (255, 31), (2, 3, 5), (1,), (), (0, 4)])
def test_a_luminance_that_a_code_gives_gets_that_code(shape):
    levels = np.resize(np.arange(256)[::-1], shape)
    grey = np.stack([levels] * 3, axis=-1)
    codes = RAW.noisy_bit(RAW.luminance(grey / 255), 0)
    assert codes.dtype == np.uint8
    assert np.array_equal(codes, grey)


def test_the_error_is_the_papers_and_pixels_keep_their_places():
    Y = np.random.default_rng(0).uniform(0, 255, (700, 400)).astype(np.float32).T
    error = LINEAR.noisy_bit(Y, 1) - Y[..., None].astype(float)
    assert np.abs(error).max() < 1
    assert np.sqrt(np.mean(error**2)) == pytest.approx(0.41, abs=0.004)


def test_a_seed_gives_static_noise_and_a_generator_dynamic_noise():
    Y, rng = np.full((64, 64), 100.5), np.random.default_rng(0)
    for noise in ("white", "high-pass"):
        assert np.array_equal(LINEAR.noisy_bit(Y, 5, noise=noise), LINEAR.noisy_bit(Y, 5, noise=noise))
        changed = LINEAR.noisy_bit(Y, rng, noise=noise) != LINEAR.noisy_bit(Y, rng, noise=noise)
        assert changed.mean() == pytest.approx(0.5, abs=0.1)


@pytest.mark.parametrize(
    ("channels", "spread"), [("same", 1), ("independent", 0.54**0.5), ("green-inverted", 0.4)]
)
def test_separate_noise_for_the_channels_lowers_the_noise_in_luminance(channels, spread):
    codes = LINEAR.noisy_bit(np.full(SIDE, 100.5), 1, channels=channels)
    assert (codes @ [0.2, 0.7, 0.1]).std() == pytest.approx(spread / 2, rel=0.01)


@pytest.mark.parametrize("channels", ["independent", "green-inverted"])
def test_the_mean_stays_exact_where_the_channels_do_not_add_up(channels):
    class Oled:
        uneven = False

        def luminance(self, drive):
            return load_display("oled").light(drive)[..., 1]

    table = grey_table(Oled(), 255)
    low, high = table.luminance[100:102]
    codes = NoisyBit(Oled(), table, 255, channels)(np.full(SIDE, (low + high) / 2), np.random.default_rng(1))
    assert (Oled().luminance(codes / 255).mean() - low) / (high - low) == pytest.approx(0.5, abs=0.004)


@pytest.mark.parametrize("share", [0.1, 0.5, 0.8])
def test_high_pass_noise_has_little_power_at_low_frequencies(share):
    def low_power(noise):
        error = LINEAR.noisy_bit(np.full((256, 256), 100 + share), 1, noise=noise)[..., 0] - (100 + share)
        axis = np.fft.fftfreq(256)
        return (np.abs(np.fft.fft2(error)) ** 2)[np.hypot(axis[:, None], axis) < 0.1].mean()

    assert low_power("high-pass") < low_power("white") / 10


def test_bit_depths():
    ramp = np.linspace(0, 248, 5000)
    assert np.array_equal(np.unique(LINEAR.noisy_bit(ramp, 1, bits=5)), np.arange(0, 256, 8))
    ten = power_calibration(bits=10, gamma=1).noisy_bit(np.full(100, 90.0), 1)
    assert np.unique(ten).tolist() == [920, 921]
    assert LINEAR.noisy_bit([0, 255], 1, bits=16)[:, 0].tolist() == [0, 65535]


def test_codes_that_add_no_light_are_not_used():
    codes = power_calibration(saturating_at=240 / 255).noisy_bit(np.linspace(99, 100, 1000), 1)
    assert codes.max() == 240


@pytest.mark.parametrize("wrong", [0.29, 100.4, -5, np.nan, -np.nan, np.inf])
def test_one_pixel_out_of_range_is_refused_and_not_clipped(wrong):
    Y = np.full((300, 300), 50.0)
    Y[290, 17] = wrong
    with pytest.raises(InputError, match=r"spans 0\.3 to 100\.3"):
        RAW.noisy_bit(Y, 1)


@pytest.mark.parametrize(
    "options",
    [
        {"bits": 0},
        {"bits": 7.5},
        {"channels": "green"},
        {"noise": "blue"},
        {"bit_stealing": True, "bits": 6},
        {"rng": "a"},
    ],
)
def test_bad_options_are_refused(options):
    with pytest.raises(InputError):
        RAW.noisy_bit([[50.0]], **options)
