"""`photopic test`, on virtual displays and on an X screen."""

import shutil
from contextlib import closing
from functools import partial
from itertools import count, takewhile
from pathlib import Path

import numpy as np
import pytest

import photopic as api
from photopic.drivers.screens.stimulus import Checks, Lines, Patch
from photopic.drivers.screens.virtual import Conditions, Disturbance, VirtualScreen
from photopic.drivers.screens.window import WindowScreen
from photopic.drivers.virtual.display import load_display
from photopic.formats.report.methods import methods_lines
from photopic.measure.record.model import Mark
from photopic.measure.record.store import RecordWriter, open_record
from photopic.service.caller import Caller
from photopic.service.flags import Flags
from photopic.service.records import testing
from photopic.service.rig import opening, virtual
from support.bench_meter import bench_meter, light, table_of_readings
from support.commands import answered, photopic, refused, shown
from support.limited_oled import FILE, LimitedOLED
from support.machine import real_data
from support.painters import waiting
from support.scripted_painter import scripted_painter

RUN, NAMES = Path("run.h5"), ["area", "surround", "depth", "pixels", "hold"]
SHOW, LIGHT = VirtualScreen.show, VirtualScreen.light
KINDS = {"area", "surround", "bit-depth", "pixel-dependence", "static-dimming"}
SEEN = ["--luminance", 50, "--frequency", 4, "--size", 4, "--distance", 100, "--pixel-pitch", 0.3]


@pytest.fixture
def crt(demo_record):
    """A record of the virtual CRT, whose display then gets some faults."""

    def with_faults(*faults, **settings):
        shutil.copy(demo_record("crt"), RUN)
        with RecordWriter(RUN) as writer:
            writer.record.plan["virtual"].update(faults=list(faults), **settings)
            writer.record.plan["warmup"] = "off"
            writer.checkpoint()

    return with_faults


@pytest.fixture(autouse=True)
def _no_report(request, monkeypatch):
    """It takes longer than the tests do."""
    if "report" not in request.node.name:
        monkeypatch.setattr("photopic.formats.report.page.write_report", lambda *_: None)


def run_tests(*flags):
    """The results, and the tests' findings by kind."""
    photopic("test", RUN, *flags)
    found = shown(RUN)
    return found["tests"], {one["kind"]: one for one in found["findings"] if one["kind"] in KINDS}


def near(found, truth):
    return abs(found["figure"] - truth) <= 3 * found["standard_error"]


def test_a_sound_display_is_fine_in_under_600_readings_and_the_report_says_so(crt):
    crt()
    before = shown(RUN)
    assert (before["tests"]["area"]["outcome"], before["tests"]["area"]["brief"]) == ("fine", True)
    tests, findings = run_tests("--notes", "Brightness <b>60")
    assert ({name: one["outcome"] for name, one in tests.items()}, findings) == (
        dict.fromkeys(NAMES, "fine"),
        {},
    )
    record = open_record(RUN)
    assert len(record.readings) - before["readings"] - len(record.places("test-hold")) <= 600
    assert record.plan["tests"]["only"] == []
    page = Path("run-report.html").read_text(encoding="utf-8")
    for words in (
        "Brightness &lt;b&gt;60",
        "BT.2020",
        "input lag",
        "Pelli, D. G. (1997)",
        "Plot: Display tests",
    ):
        assert words in page


@pytest.mark.parametrize(
    ("fault", "name", "kind", "truth"),
    [
        ("limiter=0.3", "area", "area", 30),
        ("sag=0.1", "surround", "surround", 9.1),  # 0.1 times nine tenths of the screen, of what is left
        ("bits=6", "depth", "bit-depth", 6),
        ("static-dimming=0.2", "hold", "static-dimming", 20),
    ],
)
def test_each_fault_is_measured_and_named(crt, fault, name, kind, truth):
    crt(fault)
    tests, findings = run_tests("--only", name)
    assert (tests[name]["outcome"], list(findings)) == ("poor", [kind])
    assert tests[name]["figure"] == pytest.approx(truth, abs=0.3)


def test_added_light_is_told_from_gain_and_neither_passes_for_the_pixels(crt):
    crt("flare=0.02")
    tests, findings = run_tests("--only", "surround,pixels")
    assert tests["surround"]["added_light"]["value"] == pytest.approx(1.8, abs=0.03)
    assert (tests["surround"]["figure"] < 0.5, findings["surround"]["severity"]) == (True, "note")
    crt("limiter=0.5", "flare=0.02")
    assert run_tests("--only", "pixels")[0]["pixels"]["outcome"] == "fine"


def test_pixels_that_bleed_warn_in_advise_noisy_bit_and_compare(crt):
    crt()
    run_tests("--only", "pixels")
    shutil.copy(RUN, "old.h5")
    crt("bleed=0.1")
    tests, findings = run_tests("--only", "pixels")
    Y = load_display("crt").light(np.outer([0.1, 0.9, 0, 1], np.ones(3)))[:, 1]
    assert near(tests["pixels"], 100 * (1 - Y[:2].sum() / Y[2:].sum()))
    assert "noisy-bit" in findings["pixel-dependence"]["message"]
    assert "not independent" in photopic("advise", RUN, *SEEN)
    assert "not independent" in answered("advise", RUN, *SEEN)["warnings"][0]
    with pytest.warns(UserWarning, match="not independent"):
        api.load(RUN).noisy_bit(np.full((4, 4), 30.0))
    assert "the test of pixels was fine, and is poor" in photopic("compare", "old.h5", RUN)


def test_a_window_that_the_spot_overfills_is_no_limiter(crt):
    crt("spot=0.15")
    tests, findings = run_tests("--only", "area")
    assert (tests["area"]["outcome"], findings) == ("cannot-tell", {})
    assert "--spot" in tests["area"]["message"]
    tests, _ = run_tests("--only", "area", "--spot", 0.15)
    assert (tests["area"]["outcome"], min(tests["area"]["series"][0]["x"])) == ("fine", pytest.approx(22.5))
    assert len(shown(RUN)["earlier_tests"]) == 2
    crt("spot=0.15", "limiter=0.2")
    assert near(run_tests("--only", "area")[0]["area"], 20)
    crt("spot=0.03")  # small windows that are truly dimmer, as with local dimming
    assert run_tests("--only", "area", "--spot", 0.001)[0]["area"]["outcome"] == "poor"


def test_a_real_oleds_limiter_is_seen_by_a_standard_run_and_measured(monkeypatch):
    television = LimitedOLED(real_data(FILE))
    monkeypatch.setattr(virtual, "find_display", lambda _: television)
    calibration = api.run(
        {"virtual": {"display": "tv"}, "warmup": "off", "mixed": {"colours": 0}}, out=RUN, seed=1
    )
    assert "area" in [one.kind for one in calibration.findings]
    assert shown(RUN)["tests"]["area"]["figure"] == pytest.approx(100 * (1 - 203.8 / 390.2), abs=1)
    tests, findings = run_tests("--only", "area")
    drive = np.array([0.25, 0.5, 0.75, 1])
    assert near(tests["area"], np.max(100 * (1 - television.grey(drive, 1) / television.grey(drive, 0.01))))
    assert 0.19 < tests["area"]["safe_level"] < 0.3  # the file has 1.4 % at 0.21, and 8.6 % at 0.36
    assert f"{tests['area']['safe_level']:.2f}" in findings["area"]["advice"]


@pytest.mark.parametrize(
    "conditions",
    [
        Conditions(dimming=0.1),
        Conditions(cold_gain=0.03, warming=600),
        *(Conditions(disturbances=[Disturbance("light", start, 200, 3)]) for start in (150, 500, 1000, 1200)),
        Conditions(disturbances=[Disturbance("pop-up", start, 3, 0.8) for start in range(90, 1500, 130)]),
    ],
    ids=["drift", "warm-up", "lamp-1", "lamp-2", "lamp-3", "lamp-4", "pop-ups"],
)
def test_a_restless_night_gives_no_finding(crt, monkeypatch, conditions):
    crt()
    monkeypatch.setattr(opening, "virtual_rig", partial(virtual.virtual_rig, conditions=conditions))
    tests, findings = run_tests()
    assert findings == {}
    assert {tests[name]["outcome"] for name in NAMES[:-1]} == {"fine"}


@pytest.mark.parametrize(
    ("disturbance", "words"),
    [
        (Disturbance("gain", 400, 5000, 0.0), "not steady"),
        (Disturbance("gain", 250, 200, 0.8), "20.0 % darker"),
    ],
    ids=["goes dark for good", "dips for a time"],
)
def test_a_hold_that_is_unsteady_is_neither_fine_nor_static_dimming(crt, monkeypatch, disturbance, words):
    crt(noise=0)
    conditions = Conditions(disturbances=[disturbance])
    monkeypatch.setattr(opening, "virtual_rig", partial(virtual.virtual_rig, conditions=conditions))
    tests, findings = run_tests("--only", "hold")
    assert (tests["hold"]["outcome"], findings) == ("cannot-tell", {})
    assert words in tests["hold"]["message"]


def test_a_large_spot_neither_hides_a_limiter_nor_blames_the_pixels(crt):
    crt("limiter=0.1", "spot=0.6")
    tests, findings = run_tests("--only", "area,pixels", "--spot", 0.6)
    assert ({one["outcome"] for one in tests.values()}, findings) == ({"cannot-tell"}, {})


class PowerLimited:
    """With a white subpixel, so that yellow draws twice the power of grey. It dims beyond a power of 0.5."""

    description = "a television"

    def light(self, drive):
        return self.light_in(drive, None)

    def light_in(self, drive, picture):
        level = np.asarray(picture.drives if picture else drive) ** 2
        power = level.sum(axis=-1) - 2 * level.min(axis=-1)
        power = picture.shares @ power if picture else power[..., None]
        return load_display("crt").light(drive) / np.maximum(power / 0.5, 1)


def test_the_safe_drive_holds_for_colours_too(crt, monkeypatch):
    crt()
    monkeypatch.setattr(virtual, "find_display", lambda _: PowerLimited())
    assert 0.44 < run_tests("--only", "area")[0]["area"]["safe_level"] < 0.51  # grey alone allows 0.71


def test_a_window_that_is_too_bright_for_the_meter_does_not_end_the_run(monkeypatch):
    def light(screen):
        return LIGHT(screen) * (1 if screen._still[0] is None or screen._still[0].uniform else 1e5)

    monkeypatch.setattr(VirtualScreen, "light", light)
    plan = {
        "preset": "quick",
        "tests": {"limiter": True, "only": ["surround"]},
        "virtual": {"display": "crt"},
    }
    assert api.run(plan, out=RUN, seed=1).verdict == "fit"
    found = shown(RUN)["tests"]
    assert ["too bright" in found[name]["message"] for name in ("area", "surround")] == [True, True]


def test_a_painter_that_draws_the_drive_alone_passes_no_test_of_pictures():
    def painter(stimulus):
        np.save("picture.npy", [[stimulus.drive]])

    photopic("import", table_of_readings("readings.csv"), "--out", RUN)
    with bench_meter(Path("picture.npy").absolute()) as port:
        flags = Flags(meter="cs100a", port=port, settle=0, warmup="off", only="surround")
        testing.run_tests(RUN, flags, Caller(painter=painter))
    found = shown(RUN)["tests"]["surround"]
    assert (found["outcome"], "stimulus.image" in found["message"]) == ("cannot-tell", True)


def test_a_finding_and_its_notes_outlast_a_repeat_that_is_given_up(crt, monkeypatch):
    def stop(_):
        raise KeyboardInterrupt

    crt("limiter=0.2")
    with RecordWriter(RUN) as writer:
        writer.record.plan["notes"] = "Room 2"
        writer.checkpoint()
    run_tests("--only", "area", "--notes", "Brightness 60")
    watch(monkeypatch, stop)
    photopic("test", RUN, "--only", "area", status=3)
    watch(monkeypatch, lambda _: None)
    tests, findings = run_tests("--only", "depth")
    assert (near(tests["area"], 20), list(findings)) == (True, ["area"])
    assert shown(RUN)["test_notes"] == "Brightness 60"


def test_methods_counts_suspect_readings_and_not_those_of_a_repeated_test(crt):
    crt()
    before = len(open_record(RUN).set_aside)
    for _ in range(2):
        run_tests("--only", "depth")
    record = open_record(RUN)
    record.marks.append(Mark(0, "of an earlier day"))
    assert f"in all, {before + 1} w" in methods_lines(record, record.fit, warned=False)[0]


def test_white_is_held_only_if_it_is_asked_for(crt):
    crt()
    with RecordWriter(RUN) as writer:
        writer.record.plan["tests"]["hold_white"] = True
        writer.checkpoint()
    for flags, held in (([], ["mid-grey"]), (["--hold-white"], ["mid-grey", "white"])):
        series = run_tests("--only", "hold", "--hold-minutes", 2, *flags)[0]["hold"]["series"]
        assert [one["name"] for one in series] == held
        assert series[0]["x"][-2] == pytest.approx(2, abs=0.3)


def test_a_noisy_meter_cannot_tell(crt):
    crt(noise=60)
    tests, findings = run_tests("--only", "surround,depth,hold")
    assert ({one["outcome"] for one in tests.values() if not one["brief"]}, findings) == ({"cannot-tell"}, {})


def watch(monkeypatch, see):
    """Each stimulus of the virtual screen."""
    monkeypatch.setattr(VirtualScreen, "show", lambda screen, one: (see(one), SHOW(screen, one)))


def test_stopped_tests_resume_and_a_hold_begins_again(crt, monkeypatch):
    def stop_at(place):
        def see(_):
            if next(shows) == place:
                raise KeyboardInterrupt

        shows = count()
        watch(monkeypatch, see)

    crt("limiter=0.2", "static-dimming=0.1")
    stop_at(60)
    photopic("test", RUN, "--only", "area,hold", status=3)
    stop_at(150)
    photopic("resume", RUN, status=3)
    assert 0 < len(open_record(RUN).places("test-hold")) < 60
    photopic("resume", RUN)
    tests, record = shown(RUN)["tests"], open_record(RUN)
    assert (near(tests["area"], 20), near(tests["hold"], 10)) == (True, True)
    assert len(record.places("test-area")) <= 64 + 20 + 16 + 24 + 4


def test_the_overnight_preset_runs_them_all_but_not_on_an_older_record():
    small = {"ramps": {"levels": 9, "grey_levels": 9, "repeats": 1}, "mixed": {"colours": 0}, "warmup": "off"}
    said = []
    plan = {**small, "preset": "overnight", "virtual": {"display": "crt"}}
    api.run(plan, out=RUN, seed=1, on_event=said.append)
    assert any("seizure" in one.message for one in takewhile(lambda one: not one.reading, said))
    assert list(shown(RUN)["tests"]) == NAMES
    with RecordWriter(RUN) as writer:
        del writer.record.plan["tests"], writer.record.results.document["tests"]
        writer.checkpoint()
    photopic("verify", RUN, status=None)
    assert shown(RUN)["tests"] == {}


def test_every_pattern_is_exact_on_an_x_screen(crt, open_desktop, monkeypatch):
    crt()
    watch(monkeypatch, (seen := []).append)
    run_tests("--hold-minutes", 1)
    desktop, (y, x) = open_desktop("640x360x24"), np.indices((360, 640))
    with closing(WindowScreen()) as window:
        for one in dict.fromkeys(seen):
            window.show(one)
            if isinstance(one, Patch):
                inside = (desktop.pixels() == one.code).all(axis=2)
                assert (desktop.pixels()[~inside] == one.surround).all()
                assert inside.mean() == pytest.approx(1 if one.code == one.surround else one.area, rel=0.02)
                assert np.argwhere(inside).mean(axis=0) == pytest.approx([179.5, 319.5], abs=0.5)
            else:
                turn = x + y if isinstance(one, Checks) else (x if one.vertical else y) // one.thickness
                assert np.array_equal(desktop.pixels(), np.where(turn[..., None] % 2, one.second, one.first))
    assert {type(one) for one in seen} == {Patch, Lines, Checks}


def test_an_imported_record_is_tested_through_a_remote_painter():
    photopic("import", table_of_readings("readings.csv"), "--out", RUN)
    flags = [
        "--only",
        "pixels,hold",
        "--hold-minutes",
        0.01,
        "--settle",
        0,
        "--warmup",
        "off",
        "--meter",
        "cs100a",
    ]
    with (
        bench_meter(Path("picture.npy").absolute()) as port,
        waiting("test", RUN, *flags, "--port", port) as command,
        scripted_painter(command.address, path=lambda image: (image + np.roll(image, 1, axis=0)) / 2),
    ):
        command.finish()
    tests = shown(RUN)["tests"]
    assert (tests["pixels"]["outcome"], tests["hold"]["outcome"]) == ("poor", "fine")
    assert tests["pixels"]["figure"] == pytest.approx(100 * (1 - 2 * light([0.5] * 3)[1] / 120.4), abs=0.1)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--only", "area,depht"], "'area', 'surround', 'depth'"),
        (["--only", ""], "'area', 'surround', 'depth'"),
        (["--hold-minutes", 0], "greater than 0"),
        (["--spot", 5], "less than or equal to 1"),
        (["--meter", "typed"], "reads by itself"),
    ],
)
def test_bad_input_changes_nothing(crt, flags, words):
    crt()
    before = shown(RUN)
    assert words in refused("test", RUN, *flags)
    assert shown(RUN) == before
