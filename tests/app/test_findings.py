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
    red = record.fit.ramps["red"]
    record.fit.ramps["red"] = replace(red, residual=0.05 * red.curve.span)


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
    (wild_red, "failed", ["scatter"]),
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
    assert page.verdict == photopic("show", "run.h5").splitlines()[1]


def test_each_warning_is_a_finding_with_advice(demo_record):
    summary = shown(demo_record("dlp"))
    assert "not-additive" in [found["kind"] for found in summary["findings"]]
    assert summary["warnings"] == ["{message} {advice}".format(**found) for found in summary["findings"]]
    assert all(found["advice"] and found["severity"] == "care" for found in summary["findings"])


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
