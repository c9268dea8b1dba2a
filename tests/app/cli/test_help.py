"""The help pages, and the way from a wrong word to the right one."""

import re

import pytest
import typer

from photopic.cli.commands import app
from photopic.drivers.catalogue import DRIVERS, find_driver
from photopic.solvers.errors import InputError
from support.commands import photopic, refused

COMMANDS = typer.main.get_command(app).commands


@pytest.fixture(autouse=True)
def _eighty_columns(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")


def entries(page):
    """Each term of a page's lists, with its description on one line."""
    lists = page[re.search(r"^\w[\w ]+:$", page, re.M).start() :]
    found = re.findall(r"^  (\S+)(.*(?:\n {4,}.*)*)", lists, re.M)
    return [(term, " ".join(text.split())) for term, text in found]


def test_the_first_page_begins_with_three_commands_and_lists_each_once_under_its_task():
    page = photopic("--help")
    first = page[page.index("Start here:") :].split("\n\n")[0]
    assert [term for term, _ in entries(first)] == ["demo", "doctor", "run"]
    assert sorted(term for term, _ in entries(page) if term[0].isalpha()) == sorted(COMMANDS)
    assert "More:" not in page


@pytest.mark.parametrize("name", ["", *COMMANDS])
def test_every_page_has_whole_sentences_and_all_its_flags_within_80_columns(name):
    page = photopic(*name.split(), "--help")
    assert page.startswith(f"Usage: photopic {name}")
    assert max(map(len, page.splitlines())) <= 80
    assert not re.search(r"\[\[|[{}]|<\w+>|None", page)
    assert [term for term, text in entries(page) if not re.search(r"[^.]\.$", text)] == []
    flags = [one.opts[0] for one in COMMANDS[name].params if one.opts[0][0] == "-"] if name else []
    assert set(flags) <= {term for term, _ in entries(page)}


def test_many_flags_are_grouped_and_optional_arguments_have_one_pair_of_brackets():
    page = photopic("run", "--help")
    assert "run [PLAN.toml] [OPTIONS]" in page
    assert re.search(r"Timing:\n  --delay", page)
    assert "export RUN.h5 --out FILE" in photopic("export", "--help")


def suggested(message):
    hint = re.search(r"Did you mean (.*)\?", message)
    return re.findall(r"'(.*?)'", hint[1]) if hint else []


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("psychtoolbox", "ptb"),
        ("Psychtoolbox-3", "ptb"),
        ("psychtolbox", "ptb"),
        ("MATLAB", "ptb"),
        (".mat", "ptb"),
        ("PTB", "ptb"),
        ("ptb-1d", "ptb"),
        ("txt", "ptb-text"),
        ("psychtoolbox-cal", "ptb-cal"),
        ("psychtoolbox_3d", "ptb-3d"),
        ("PsychoPy3", "psychopy"),
        ("ArgyllCMS", "ti3 argyll-cal"),
        ("csv", "readings searches"),
        ("mcalibrator", "mcalibrator2"),
        ("icc", ""),
        ("psykinematix", ""),
        ("presentation", ""),
    ],
)
def test_a_word_for_a_format_leads_to_it_or_nowhere(typed, meant, demo_record):
    assert suggested(refused("export", demo_record(), "--format", typed, "--out", "a.mat")) == meant.split()


def meters_for(typed):
    with pytest.raises(InputError) as error:
        find_driver(typed)
    return suggested(str(error.value))


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("CS-100A", "cs100a"),
        ("Minolta CS-100", "cs100a"),
        ("minolta", "cs100a ls100 ls110 cs150 ls150"),
        ("PR-655", "pr655"),
        ("ColorCAL2", "colorcal"),
        ("K-10", "k10a"),
        ("i1Display Pro", "spotread"),
        ("SpyderX", "spotread"),
        ("Spyder 5", "spotread"),
        ("manual", "typed"),
        # These are other meters, whose protocols differ.
        ("CS-200", ""),
        ("Konica Minolta CS-2000", ""),
        ("PR-740", ""),
        ("cs110", ""),
        ("colorimeter", ""),
    ],
)
def test_a_word_for_a_meter_leads_to_it_or_nowhere(typed, meant):
    assert meters_for(typed) == meant.split()


def test_the_name_on_each_meters_case_leads_to_its_driver():
    titles = {
        name: one.title for name, one in DRIVERS.items() if one.link in ("serial", "USB", "cs150server")
    }
    assert {name: meters_for(title) for name, title in titles.items()} == {name: [name] for name in titles}


@pytest.mark.parametrize(
    ("words", "meant"),
    [
        ("calibrate", "run"),
        ("status run.h5", "show"),
        ("exprot", "export"),
        ("byeye", "by-eye"),
        ("help", "--help"),
        ("-h", "--help"),
        ("-V", "--version"),
        ("run --monitor 1", "--screen"),
        ("run --output a.h5", "--out"),
        ("run --dryrun", "--dry-run"),
        ("run --preset fast", "quick"),
        ("run --meter CS-100A", "cs100a"),
        ("demo --display projector", "dlp"),
        ("resume run.h5 --meter cs100a", ""),
    ],
)
def test_other_words_lead_to_commands_flags_and_choices(words, meant):
    assert suggested(refused(*words.split())) == meant.split()


@pytest.mark.parametrize(
    ("words", "advice"),
    [
        ("run --fit gog", "Set `fit` in a plan"),
        ("run --grey-levels=9", "Set `ramps.grey_levels` in a plan"),
        ("run --levels 9", "Set `ramps.levels` or `verify.levels` in a plan"),
        ("run --screen-area 0.1", "Set `screen.area` in a plan"),
        ("queue a.toml --delay 5", "Set `delay` in a plan"),
        ("doctor --unit fL", "Set `meter.unit` in a plan"),
        ("--meter cs100a run", "The command comes first"),
        ("run night.h5", "put --out before it"),
    ],
)
def test_a_word_in_the_wrong_place_is_shown_the_right_one(words, advice):
    assert advice in refused(*words.split())


def test_a_command_that_takes_no_plan_does_not_advise_one():
    assert "plan" not in refused("check", "run.h5", "--fit", "gog")
