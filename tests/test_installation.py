"""Photopic works when it is installed apart from its checkout."""

import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from support.machine import ROOT, need

LEFT_OUT = shutil.ignore_patterns(".*", "build", "dist", "*.egg-info", "__pycache__", "photopic-demo*")


def call(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def files_in(folder):
    found = (path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
    return {path for path in found if not LEFT_OUT(folder, path.parts)}


def as_wheel(source):
    call(sys.executable, "-m", "build", "--no-isolation", "--outdir", "dist", source)  # by way of the sdist
    return next(source.parent.glob("dist/*.whl"))


def as_git_url(source):
    need("git")
    author = ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"]
    for words in (["init"], ["add", "."], [*author, "commit", "-m", "Test"]):
        call("git", *words, cwd=source)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("package", [as_wheel, as_git_url])
def test_every_file_ships_and_the_demo_and_the_painters_come_from(package, tmp_path):
    source, site = shutil.copytree(ROOT, tmp_path / "source", ignore=LEFT_OUT), tmp_path / "site"
    pip = [sys.executable, "-m", "pip", "install", "--no-deps", "--no-build-isolation", "--no-index"]
    call(*pip, "--no-compile", "--target", site, package(source))
    shutil.rmtree(source, ignore_errors=True)
    env = {**os.environ, "PYTHONPATH": str(site)}
    assert str(site) in call(sys.executable, "-c", "import photopic; print(photopic.__file__)", env=env)
    assert {path.name for path in site.iterdir() if "-" not in path.name} == {"bin", "photopic"}
    with (ROOT / "pyproject.toml").open("rb") as file:
        folders = tomllib.load(file)["tool"]["setuptools"]["package-dir"]
    for name, folder in folders.items():
        assert files_in(ROOT / folder) - files_in(site.joinpath(*name.split("."))) == set()
    command = next((site / "bin").glob("photopic*"))
    assert "complete" in call(command, "demo", "--headless", "--preset", "quick", "--out", "demo", env=env)
    assert all(Path("demo", f"demo-{name}").exists() for name in ("gamma.mat", "report.html"))
    call(command, "painters", "painters", env=env)
    for name in ("PhotopicPaint.m", "photopic_paint.py"):
        assert Path("painters", name).read_text("utf-8") == (ROOT / "data/painters" / name).read_text("utf-8")


def test_commands_without_a_window_load_no_qt(record):
    script = f"""
import sys
sys.modules["PyQt5"] = sys.modules["usb"] = None
import photopic
from photopic.cli.code_page import spell_missing_letters
from photopic.cli.commands import app
spell_missing_letters()
photopic.load({str(record)!r})
for words in (["show"], ["export", "--out", "table.mat"]):
    app([*words, {str(record)!r}], standalone_mode=False)
app(["demo", "--headless", "--preset", "quick"])
"""
    assert "Files written" in call(sys.executable, "-c", script)
