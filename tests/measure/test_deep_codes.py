"""More than 10 bits, and paths that carry only grey, on virtual displays."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

import photopic as api
from photopic.drivers.virtual.display import load_display
from photopic.measure.plan import make_plan
from photopic.measure.progress import planned_readings
from photopic.service.rig import virtual
from photopic.solvers.colorimetry import XYZ_to_xyY, percent_error
from support.commands import answered, photopic, refused, shown

CRT = load_display("crt")


def run(bits, **virtual_settings):
    plan = {"preset": "quick", "virtual": {"display": "crt", **virtual_settings}, "ramps": {"levels": 24}}
    return api.run(plan, out="run.h5", bits=bits, seed=1)


def departure(Y):
    return np.abs((Y - Y[0]) / np.ptp(Y) - np.linspace(0, 1, len(Y))).max()


def warned():
    return [one["kind"] for one in shown("run.h5")["findings"] if one["severity"] != "note"]


@pytest.mark.parametrize("bits", [11, 12, 14, 16])
def test_all_levels_are_fewer_than_at_ten_bits(bits):
    def count(bits):
        plan = make_plan(flags={"preset": "overnight", "screen": {"bits": bits}})
        return sum(planned_readings(plan, by_hand=False).values())

    assert count(8) < count(bits) < count(10)


def test_sixteen_bits_serve_tables_searches_contrast_and_exports():
    calibration, top = run(16, noise=0.1), 65535
    assert warned() == []
    table = np.round(calibration.gamma_table(4096) * top) / top
    assert max(departure(CRT.light(table * axis)[:, 1]) for axis in np.eye(3)) < 0.0007  # 8 bits leave 0.004

    Path("targets.csv").write_text("x,y,Y\n0.33,0.36,6")
    photopic("search", "run.h5", "--targets", "targets.csv")
    code = np.array(shown("run.h5")["searches"][0]["code"])
    cube = np.round(255 * code / top) + np.indices((7, 7, 7)).reshape(3, -1).T - 3
    errors = [
        percent_error(XYZ_to_xyY(CRT.light(drive)), [0.33, 0.36, 6]) for drive in (code / top, cube / 255)
    ]
    assert errors[0] < errors[1].min() / 3

    Y = CRT.light(np.outer([47000, 47001], np.ones(3)) / top)[:, 1]
    seen = ["--luminance", Y[0], "--frequency", 4, "--size", 4, "--distance", 100, "--pixel-pitch", 0.3]
    advice = answered("advise", "run.h5", *seen)
    assert advice["smallest"] == {"plain codes": pytest.approx(np.ptp(Y) / Y.sum(), rel=0.02)}
    assert advice["enough"]["plain codes"]
    assert np.abs(calibration.noisy_bit(np.full((8, 8), Y[0]), np.random.default_rng(0)) - 47000.0).max() < 30

    assert "scramble" in photopic("export", "run.h5", "--format", "psychopy-ramp", "--out", "ramp.txt")
    assert "scramble" in photopic("export", "run.h5", "--format", "mcalibrator2", "--out", "luts")
    assert "LoadNormalizedGammaTable" not in photopic("export", "run.h5", "--out", "table.txt")
    assert "own window" in refused("pattern", "gratings", "run.h5")


def test_bits_that_do_not_arrive_are_counted():
    run(14, faults=["bits=8"], noise=0.3)
    assert warned() == ["bit-depth"]
    assert "Only 8 bits of the 14" in photopic("show", "run.h5")


@dataclass
class GreyPath:
    weights: tuple
    description = "a path for grey"

    def light(self, drive):
        return CRT.light(np.multiply.outer(np.asarray(drive) @ self.weights, np.ones(3)))


@pytest.mark.parametrize("weights", [(0, 1, 0), (0.299, 0.587, 0.114)])
def test_a_path_for_grey_is_monochrome_and_every_column_makes_it_linear(monkeypatch, weights):
    monkeypatch.setattr(virtual, "find_display", lambda _: GreyPath(weights))
    table = run(12).gamma_table(256)
    assert warned() == ["monochrome"]
    assert max(departure(CRT.light(np.outer(column, np.ones(3)))[:, 1]) for column in table.T) < 0.003
