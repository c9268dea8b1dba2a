from collections import Counter
from pathlib import Path

import pytest

from photopic.measure.measurements.ramps import ramp_patches, shuffled_patches
from photopic.measure.plan import make_plan
from photopic.solvers.errors import InputError


def plan_from(text, encoding="utf-8", **flags):
    Path("plan.toml").write_bytes(text.encode(encoding))
    return make_plan(Path("plan.toml"), flags)


def test_flags_override_the_file_which_overrides_the_preset():
    plan = plan_from(
        'preset = "quick"\n[screen]\nsettle = 2\nbits = 10\n[ramps]\nrepeats = 4', screen={"settle": 3}
    )
    assert (plan.screen.settle, plan.screen.bits, plan.ramps.repeats, plan.warmup) == (3, 10, 4, "off")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_plan_saved_by_notepad_is_read(encoding):
    assert plan_from('notes = "Büro"\r\nseed = 5\r\n', encoding).notes == "Büro"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[screen]\nsetle = 1", "Did you mean 'screen.settle'"),
        ("settle = 1", "Did you mean 'screen.settle'"),
        ("[screen]\nbits = 17", "'screen.bits' is 17, but should be less than or equal to 16"),
        ("[screen]\narea = 50", "less than or equal to 1"),
        ("[screen]\nsettle = nan", "'screen.settle' is nan"),
        ("screen = 1", "be a section"),
        ('preset = "overnite"', "Did you mean 'overnight'"),
        ('warmup = "yes"', "'auto' or 'off'"),
        ("seed = 1,5", "not valid TOML"),
    ],
)
def test_a_bad_setting_is_named(text, message):
    with pytest.raises(InputError, match=message):
        plan_from(text)


def test_paths_are_relative_to_the_plan(tmp_path):
    (tmp_path / "plans").mkdir()
    (tmp_path / "plans" / "a.toml").write_text('out = "run.h5"')
    assert Path(make_plan(Path("plans/a.toml")).out) == Path("plans/run.h5")


@pytest.mark.parametrize("bits", [8, 10])
def test_overnight_repeats_every_code_of_each_ramp(bits):
    counts = Counter(ramp_patches(make_plan(flags={"preset": "overnight"}).ramps, 2**bits - 1))
    for axis in ((1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 1, 1)):
        assert min(counts[tuple(level * lit for lit in axis)] for level in range(2**bits)) >= 3


def test_the_seed_fixes_an_order_that_mixes_the_channels():
    first, again, other = (shuffled_patches(make_plan().ramps, 60, 255, seed) for seed in (1, 1, 2))
    assert first == again != other
    assert sorted(first) == sorted(other)
    lit = [tuple(level > 0 for level in code) for code, _ in first[:40]]
    assert {(True, False, False), (False, True, False), (False, False, True)} <= set(lit)


@pytest.mark.parametrize(
    ("content", "message"), [(b"", "is empty"), ('notes = "Монитор"'.encode("cp1251"), "Save it as UTF-8")]
)
def test_a_plan_that_cannot_be_trusted_is_refused(tmp_path, monkeypatch, content, message):
    monkeypatch.setattr("locale.getencoding", lambda: "utf-8")  # with a code page there is nothing to guess
    (tmp_path / "plan.toml").write_bytes(content)
    with pytest.raises(InputError, match=message):
        make_plan(tmp_path / "plan.toml")


def test_no_break_spaces_from_a_web_page_are_spaces(tmp_path):
    (tmp_path / "plan.toml").write_text("delay\xa0=\xa030", encoding="utf-8")
    assert make_plan(tmp_path / "plan.toml").delay == 30


def test_no_grey_levels_leave_grey_out():
    patches = ramp_patches(make_plan(flags={"ramps": {"grey_levels": 0}}).ramps, 255)
    assert {code for code in patches if min(code) == max(code)} == {(0, 0, 0)}
