"""The manual's examples are run page by page on a virtual display's record. A `run` is a dry run."""

import inspect
import re
import shlex
import shutil
import tomllib
from pathlib import Path

import openpyxl
import pytest
import typer

import photopic as package
from photopic import plugin
from photopic._api.measuring import Rig
from photopic._api.observer import Observer
from photopic.cli.commands import app
from photopic.measure.plan import known_keys, make_plan
from photopic.solvers.contrast.levels import LuminanceTable
from support.commands import photopic
from support.correction import CCMX
from support.machine import ROOT, real_data
from support.manual import blocks
from support.octave import octave

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
COMMANDS = typer.main.get_command(app).commands
# These need a window, a live run or a real meter, and have tests of their own. Here their flags are checked.
ONLY_PARSED = "gui watch by-eye room-light pattern pause continue stop queue doctor flicker".split()  # noqa: SIM905
RECORDS = ("run", "night", "imported", "march", "june", "september")
TARGETS = "name,x,y,Y\nsand,0.36,0.36,60\n"


def text_of(page):
    return page.read_text(encoding="utf-8")


def lay_out_files(record):
    """Those that the examples name."""
    for name in RECORDS:
        shutil.copy(record, f"{name}.h5")
    for ending in ("gamma.mat", "colours.csv"):
        shutil.copy(record.with_name(f"demo-{ending}"), f"run-{ending}")
    files = {"targets.csv": TARGETS, "more.csv": TARGETS, "colours.txt": "0.36,0.36,60;\n"}
    for name, text in {**files, "display.ccmx": CCMX, "plan.toml": 'preset = "quick"'}.items():
        Path(name).write_text(text)
    book = openpyxl.Workbook()
    for row in [("level", "Y"), *((level, 0.2 + 100 * (level / 255) ** 2.2) for level in range(0, 256, 15))]:
        book.active.append(row)
    book.save("readings.xlsx")


def run_line(line, record):
    program, *words = shlex.split(line.replace(" ~/", " home/"), comments=True)
    if program != "photopic":
        return
    if words[0] in ONLY_PARSED or ("--painter" in words and words[0] != "run"):
        COMMANDS[words[0]].make_context(words[0], words[1:])
        return
    if words[0] in ("run", "import") and "--out" in words:
        Path(new := words[words.index("--out") + 1]).unlink(missing_ok=True)
    if words[0] == "import" and words[1].endswith(".mat"):
        words[1] = real_data("ramps/mcalibrator2_pg278q") / words[1]
    photopic(*words, *["--dry-run"] * (words[0] == "run"))
    if words[0] == "run" and "--out" in words:
        shutil.copy(record, new)


def run_in_psychtoolbox(code, folder, desktop):
    quiet = "Screen('Preference', 'SkipSyncTests', 2); Screen('Preference', 'VisualDebugLevel', 0);"
    window = "Screen('OpenWindow', 0)" if "Clut" in code and "OpenWindow" not in code else 0
    octave(f"{quiet} screenNumber = 0; window = {window};\n{code}\nsca; result = 1;", folder, desktop.env)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.stem)
def test_the_examples_run(page, demo_record, open_desktop, tmp_path, monkeypatch):
    if page.stem == "python":  # its meter is a real one
        monkeypatch.setattr("photopic._api.measuring._base", lambda _: {"virtual": {"display": "crt"}})
    lay_out_files(demo_record())
    names = {}
    for language, code in blocks(page):
        if language == "sh":
            for line in code.splitlines():
                run_line(line, demo_record())
        elif language == "python":
            exec(code, names)
        elif language == "toml" and "project" not in tomllib.loads(code):
            Path("plan.toml").write_text(code)
            if "[notify]" in code:  # its program and its address are placeholders
                make_plan(Path("plan.toml"))
                Path("plan.toml").write_text('preset = "quick"')
        elif language == "matlab" and "PhotopicPaint" not in code:  # that one waits for a run
            run_in_psychtoolbox(code, tmp_path, open_desktop())


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_every_link_leads_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text_of(page)):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", text_of(target), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", one).lower().replace(" ", "-") for one in headings]


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in text_of(PAGES[0])] == []


def test_the_reference_has_every_command_and_setting():
    keys = known_keys()
    settings = [key for key in keys if not any(other.startswith(f"{key}.") for other in keys)]
    reference = text_of(ROOT / "docs" / "reference.md")
    assert [name for name in (*COMMANDS, *settings) if f"`{name}`" not in reference] == []


def test_the_examples_need_only_one_screen():
    examples = [code for page in PAGES for _, code in blocks(page)]
    assert [code for code in examples if re.search(r"(--screen|number =) [1-9]", code)] == []


def test_every_extra_has_its_install_command():
    extras = tomllib.loads(text_of(ROOT / "pyproject.toml"))["project"]["optional-dependencies"]
    given = re.findall(r'pip install "\.\[(\w+)]"', text_of(ROOT / "docs" / "first-calibration.md"))
    assert set(given) == set(extras) - {"dev", "docs"}  # bootstrap.py installs those two


def test_the_python_reference_has_every_public_name():
    listed = re.findall(r"^::: photopic\.(\S+)", text_of(ROOT / "docs" / "api.md"), re.M)
    assert {*package.__all__, "plugin"} <= set(listed)


def test_public_functions_describe_every_argument():
    public = [getattr(module, name) for module in (package, plugin) for name in module.__all__]
    classes = [*filter(inspect.isclass, public), Observer, Rig, LuminanceTable]
    methods = [one for owner in classes for name, one in inspect.getmembers(owner) if name[0] != "_"]
    functions = list(filter(inspect.isfunction, public + methods))
    assert len(functions) > 30
    assert [
        (function.__qualname__, name)
        for function in functions
        for name in inspect.signature(function).parameters
        if name != "self" and not re.search(rf"^ +\**{name}: ", function.__doc__ or "", re.M)
    ] == []
