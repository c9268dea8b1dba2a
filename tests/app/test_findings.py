"""One verdict, from findings, wherever it is asked for."""

import ast
from dataclasses import asdict, replace
from pathlib import Path

import pytest

import photopic as api
from photopic.measure.measurements import contrast
from photopic.measure.measurements.contrast import ContrastCheck, MeasuredLevel
from photopic.measure.record.format_1 import KINDS as KINDS_OF_FORMAT_1
from photopic.measure.record.hdf5 import read_record, write_record
from photopic.measure.record.model import Event
from photopic.solvers.finding import Finding
from photopic.solvers.gamma.curve import Curve
from photopic.solvers.gamma.linearity import Linearity
from support.commands import answered, photopic, shown
from support.machine import ROOT
from support.report import Page

HEADLINES = {
    "fit": "fit for use",
    "care": "with care",
    "failed": "Do not rely",
    None: "no finished calibration",
}


def failed_contrast(record):
    level = MeasuredLevel("noisy-bit", 0.1, 0.1, 0.2, 0.01, 4, passed=False)
    record.results.set(contrast.RESULT, ContrastCheck(None, 80.0, 0.001, 0.05, False, [level]))


def wild_red(record):
    """As format 1 stored it, with no standard errors."""
    red = record.fit.ramps["red"]
    record.fit.ramps["red"] = replace(red, curve=Curve(red.curve.light), residual=0.05 * red.curve.span)


def logged(severity):
    return lambda record: record.events.append(
        Event.of(Finding("sleep", "It slept.", "Wake it.", severity), 1e9)
    )


CASES = [
    (lambda record: None, "fit", []),
    (logged("note"), "fit", ["sleep"]),
    (logged("care"), "care", ["sleep"]),
    (lambda record: record.linearity.clear(), "care", ["unverified"]),
    (
        lambda record: record.searches.append(replace(record.searches[0], outcome="closest")),
        "care",
        ["missed-target"],
    ),
    (lambda record: record.linearity.update(blue=Linearity(3.0, 5.0, 5)), "failed", ["nonlinear"]),
    (failed_contrast, "failed", ["contrast"]),
    (wild_red, "failed", ["noisy"]),
    (lambda record: setattr(record, "status", "interrupted"), None, []),
]


@pytest.mark.parametrize(("change", "verdict", "kinds"), CASES)
def test_every_way_of_asking_gives_the_same_verdict(demo_record, change, verdict, kinds):
    change(record := read_record(demo_record("crt")))
    write_record(Path("run.h5"), record)
    summary, calibration, page = shown("run.h5"), api.load("run.h5"), Page("run.h5")
    assert (summary["verdict"], [found["kind"] for found in summary["findings"]]) == (verdict, kinds)
    assert (calibration.verdict, list(map(asdict, calibration.findings))) == (verdict, summary["findings"])
    assert HEADLINES[verdict] in page.verdict
    assert page.verdict == photopic("show", "run.h5").splitlines()[0]


def test_warnings_are_the_findings_above_a_note(demo_record):
    summary = shown(demo_record("dlp"))
    found = [(one["kind"], one["severity"]) for one in summary["findings"]]
    assert found == [("not-additive", "care"), ("s-shaped", "note")]
    assert summary["warnings"] == ["{message} {advice}".format(**summary["findings"][0])]


def test_a_good_lcd_is_fit_with_one_note(demo_record):
    text = photopic("show", demo_record("lcd"))
    assert "fit for use" in text
    assert (text.count("S-shaped"), text.count("Warning"), text.count("fails")) == (1, 0, 0)


def test_a_failed_calibration_gives_no_load_lines_and_its_exports_warn(demo_record):
    record = read_record(demo_record("crt"))
    record.linearity.update(blue=Linearity(3.0, 5.0, 5), red=Linearity(2.0, 5.0, 5))
    write_record(Path("run.h5"), record)
    finished, exported = photopic("resume", "run.h5"), photopic("export", "run.h5", "--out", "table.txt")
    for text in (finished, exported):
        assert "Do not rely" in text.strip().splitlines()[0]
        assert ("Screen(" in text, text.count("Through the tables")) == (False, 1)
    assert "Do not rely" in Path("table.txt").read_text()


def test_a_check_has_a_verdict(record):
    assert (answered("check", record)["verdict"], answered("check", record)["findings"]) == ("fit", [])
    found = read_record(record)
    write_record(record, replace(found, plan={**found.plan, "virtual": {"display": "crt"}}))
    failed = answered("check", record, status=1)
    assert failed["verdict"] == "failed"
    assert "white" in next(one["message"] for one in failed["findings"] if one["kind"] == "changed")


def test_the_manual_explains_every_kind():
    kinds = set(KINDS_OF_FORMAT_1)
    for file in (
        file
        for folder in ("solvers", "drivers", "measure", "formats", "service")
        for file in (ROOT / folder).rglob("*.py")
    ):
        for call in (
            node for node in ast.walk(ast.parse(file.read_text("utf-8"))) if isinstance(node, ast.Call)
        ):
            if ast.unparse(call.func).split(".")[-1] in ("Finding", "warn", "found") and call.args[1:]:
                kinds |= {
                    word.value
                    for word in call.args[:1]
                    if isinstance(word, ast.Constant) and " " not in word.value
                }
    manual = (ROOT / "docs" / "findings.md").read_text(encoding="utf-8")
    assert len(kinds) > 30
    assert [kind for kind in kinds if f"`{kind}`" not in manual] == []
