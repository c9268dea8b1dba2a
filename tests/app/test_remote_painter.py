"""`--painter remote` through the command, with a scripted painter and a meter that reads what it drew."""

import socket
from itertools import groupby
from pathlib import Path

import numpy as np
import pytest

import photopic as api
from photopic.measure.record.store import RecordWriter, open_record
from support.bench_meter import GAMMAS, bench_meter, misread
from support.commands import photopic, refused, shown
from support.painters import waiting
from support.scripted_painter import DESKTOP, ScriptedPainter, request, scripted_painter, show

RUN, QUICK = Path("run.h5"), ["--preset", "quick", "--settle", 0, "--seed", 1]
VIRTUAL = 'preset = "quick"\n[virtual]\ndisplay = "crt"\n'


@pytest.fixture
def meter():
    show(np.full((2, 2, 3), DESKTOP))
    with bench_meter(Path("picture.npy").absolute()) as port:
        yield ["--meter", "cs100a", "--port", port]


def test_a_painter_that_fails_in_every_way_never_puts_a_reading_under_the_wrong_stimulus(meter):
    count, old = {"draw": 0}, []

    def meddle(painter, answer):
        """Now and then it vanishes: before it draws, or after it has confirmed."""
        count["draw"] += answer["action"] == "draw"
        for ticket in old[-2:] if answer["action"] == "draw" else ():
            request(f"{painter.address}/next", ticket=ticket)
            request(f"{painter.address}x/next", ticket=answer["ticket"])
        old.extend(filter(None, [answer.get("ticket")]))
        if answer["action"] != "draw" or count["draw"] % 22:
            return None
        show(np.full((2, 2, 3), DESKTOP))
        if count["draw"] % 44 == 0:
            answer = request(f"{painter.address}/next", ticket=answer["ticket"])[1]
        request(f"{painter.address}/leave", ticket=answer["ticket"])
        return {"action": "join"}

    name = "<b>my $(rig)"
    with (
        waiting("run", *meter, *QUICK, "--out", RUN) as run,
        scripted_painter(run.address, meddle, painter=name, description="=1+1 <script>") as painter,
    ):
        text = run.finish()
    record = open_record(RUN)
    assert painter.ended
    assert text.count("is suspended") == text.count("goes on") >= 5
    assert misread(record) == []
    assert shown(RUN)["verdict"] == "fit"
    table = api.load(RUN).gamma_table()
    np.testing.assert_allclose(table**GAMMAS, np.linspace([0] * 3, 1, 256), atol=0.001)
    assert [record.setup["screen"][key] for key in ("painter", "pixels")] == [name, [64, 48]]
    report = Path("run-report.html").read_text(encoding="utf-8")
    assert ("&lt;b&gt;my" in report, name in report, "<script>" in report) == (True, False, False)
    secret = run.address.rpartition("/")[2].encode()
    assert [path for path in Path().iterdir() if secret in path.read_bytes()] == []
    assert secret.decode() not in repr(record)


def test_a_run_whose_painter_stays_away_stops_and_resumes_only_with_the_same(meter):
    def leave(painter, answer):
        if len(painter.drawn) == 40 and answer["action"] == "draw":
            request(f"{painter.address}/leave", ticket=answer["ticket"])
            painter.gone.set()

    Path("plan.toml").write_text("suspend_minutes = 0.01")
    with (
        waiting("run", "plan.toml", *meter, *QUICK, "--out", RUN) as run,
        scripted_painter(run.address, leave),
    ):
        assert "photopic resume run.h5 --painter remote" in run.finish(3)
    assert "--painter remote" in refused("resume", RUN)
    with waiting("resume", RUN) as run, scripted_painter(run.address, width=80):
        assert "begun in a script window of 64 x 48" in run.finish(2)
    with waiting("resume", RUN) as run, scripted_painter(run.address):
        run.finish()
    assert (misread(open_record(RUN)), shown(RUN)["verdict"]) == ([], "fit")

    Path("targets.csv").write_text("x,y,Y\n0.33,0.35,40")
    for command, wanted in (
        (["check", RUN], "PASS"),
        (["search", RUN, "--targets", "targets.csv"], "reached"),
        (["convert", RUN, "--code", 9, 99, 199, "--measure"], "measured"),
        (["doctor", *meter], "White: 120.2"),
    ):
        with waiting(*command) as other, scripted_painter(other.address):
            assert wanted in (text := other.finish())
        assert "Warning" not in text


def test_uniformity_shows_a_cross_at_each_spot_and_takes_the_painters_enter(meter, record):
    def is_cross(answer):
        return answer.get("rows", 0) == answer.get("columns") > 1

    def press_enter(painter, answer):
        painter.key = "enter" * is_cross(answer)

    with RecordWriter(Path(record)) as writer:
        writer.record.plan.update(virtual={}, screen={"settle": 0})
        writer.checkpoint()
    with (
        waiting("uniformity", record, *meter, "--grid", "3x1") as run,
        scripted_painter(run.address, press_enter) as painter,
    ):
        run.finish()
    centres = [one["rect"][0] + one["rect"][2] // 2 for one in painter.drawn if is_cross(one)]
    assert [centre for centre, _ in groupby(centres)] == [32, 10, 53, 32]


def test_one_painter_serves_a_whole_queue():
    for name in "ab":
        Path(f"{name}.toml").write_text(f'out = "{name}.h5"\n{VIRTUAL}')
    with waiting("queue", "a.toml", "b.toml") as run, scripted_painter(run.address) as painter:
        run.finish()
    assert painter.ended
    assert len(painter.drawn) >= sum(shown(f"{name}.h5")["readings"] for name in "ab")


def test_a_script_is_told_the_address_and_the_painters_esc_stops_its_run():
    def escape(painter, _):
        painter.key = "escape" * (len(painter.drawn) > 20)

    def on_event(event):
        if event.kind == "address":
            ScriptedPainter(event.message.split()[-1], escape).start()

    Path("plan.toml").write_text(VIRTUAL)
    with pytest.raises(api.Interrupted, match="Stopped with Esc"):
        api.run("plan.toml", out=RUN, painter="remote", listen="localhost:0", on_event=on_event)
    assert 10 <= shown(RUN)["readings"] <= 23


def test_stop_ends_the_wait_for_the_first_painter(record):
    Path("targets.csv").write_text("x,y,Y\n0.33,0.35,40")
    for command in (["check", record], ["search", record, "--targets", "targets.csv"]):
        with waiting(*command) as run:
            photopic("stop", record)
            run.hear("Stopped with `photopic stop`")
            run.finish(3)


def test_a_window_of_too_few_bits_is_refused_before_the_first_reading(meter):
    with waiting("run", *meter, "--bits", 14, "--out", RUN) as run, scripted_painter(run.address, bits=8):
        assert "has 8 bits, and the run needs 14" in run.finish(2)
    assert not RUN.exists()


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--listen", "127.0.0.1:8123"], "Add --painter remote"),
        (["--painter", "browser"], "the only one is 'remote'"),
        *(
            (["--painter", "remote", "--listen", wrong], "HOST:PORT")
            for wrong in ("8123", "a:b", "http://a:1")
        ),
        (["--bits", 12, "--dry-run"], "--painter remote"),
        (["--painter", "remote", "--meter", "typed"], "Leave the painter out"),
    ],
)
def test_bad_flags(flags, words):
    assert words in refused("run", "--meter", "cs100a", "--out", RUN, *flags)


def test_a_port_that_is_taken_is_named_and_no_plan_opens_one():
    Path("plan.toml").write_text(VIRTUAL)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        listen = f"127.0.0.1:{taken.getsockname()[1]}"
        assert listen in refused("run", "plan.toml", "--out", RUN, "--painter", "remote", "--listen", listen)
    Path("plan.toml").write_text(f'painter = "remote"\n{VIRTUAL}')
    assert "no setting 'painter'" in refused("run", "plan.toml", "--out", RUN)


def test_the_painters_are_written_and_a_labs_own_version_is_kept():
    photopic("painters", "new/folder")
    (own := Path("new/folder/PhotopicPaint.m")).write_text("% ours")
    assert "is kept as PhotopicPaint.m.old" in photopic("painters", "new/folder")
    assert Path(f"{own}.old").read_text() == "% ours"
    assert own.read_text().startswith("function PhotopicPaint(window, address)")
    assert "is a file" in refused("painters", own)
