"""Apprise talks only to a server that the test starts on the loopback address."""

import json
import logging
import sys
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread

import pytest

from photopic.measure.plan import NotifySettings
from photopic.service.runs import notify
from photopic.service.runs.notify import Notifier
from photopic.solvers.errors import InputError

SECRET = "s3cr3t-token"
BODY = "Weiß 120 cd/m²; $(touch hacked) `touch hacked` > hacked\n<b>next</b>"


@pytest.fixture
def service(monkeypatch):
    """Its URL, and what it received. It refuses a path that ends in /refuse, and repeats that path."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    received = []

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            received.append((self.path, json.loads(self.rfile.read(int(self.headers["Content-Length"])))))
            self.send_response(403 if self.path.endswith("/refuse") else 200, self.path)
            self.end_headers()

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield f"json://127.0.0.1:{server.server_port}/{SECRET}", received
        server.shutdown()


def notifier_of(urls, command):
    return Notifier(NotifySettings(urls=urls, command=command))


def python(script):
    return [sys.executable, "-c", f"import json, os, sys, time\n{script}", SECRET]


def test_a_refusing_service_neither_stops_the_next_nor_leaks(service, capfd, caplog):
    url, received = service
    caplog.set_level(logging.DEBUG)
    notifier = notifier_of([f"{url}/refuse", url], [])
    notifier.send("suspended", "run.h5", BODY)
    assert notifier.close() == [
        "The notification 'suspended' to URL 1 failed: the service refused it, or could not be reached."
    ]
    message = dict(received)[f"/{SECRET}"]
    assert (message["type"], message["title"], message["message"]) == ("warning", "run.h5", BODY)
    assert SECRET not in f"{capfd.readouterr()}{caplog.text}{notifier!r}"


def test_a_run_that_is_done_but_has_failed_is_no_success(service):
    url, received = service
    notifier = notifier_of([url], [])
    notifier.send("done", "title", "body", "failed")
    assert (notifier.close(), received[0][1]["type"]) == ([], "failure")


def test_a_bad_url_is_named_by_its_number_and_checking_sends_nothing(service, capfd):
    url, received = service
    with pytest.raises(InputError, match="URL 2 of") as refusal:
        notifier_of([url, f"nonesuch://{SECRET}"], []).check()
    assert SECRET not in f"{refusal.value}{capfd.readouterr()}"
    assert received == []


def test_only_urls_need_apprise(monkeypatch):
    monkeypatch.setitem(sys.modules, "apprise", None)
    notifier_of([], python("")).check()
    with pytest.raises(InputError, match="pip install apprise"):
        notifier_of([f"nonesuch://{SECRET}"], []).check()


@pytest.mark.parametrize("command", [[SECRET], [f"echo {SECRET}"], [""], [sys.executable, f"{SECRET}\0"]])
def test_a_command_that_cannot_run_is_refused_and_is_no_fault_later(command):
    notifier = notifier_of([], command)
    with pytest.raises(InputError, match="not a program") as refusal:
        notifier.check()
    assert SECRET not in str(refusal.value)
    notifier.send("done", "title", "body")
    assert notifier.close() == ["The notification 'done' by the command failed: it could not be started."]


def test_a_batch_file_is_refused(tmp_path):
    (tmp_path / "tell.bat").touch(0o755)
    with pytest.raises(InputError, match="batch file"):
        notifier_of([], [str(tmp_path / "tell.bat")]).check()


def test_the_command_gets_three_arguments_as_text_while_the_run_goes_on():
    script = "while not os.path.exists('go'): time.sleep(0.01)\njson.dump(sys.argv[1:], open('got', 'w'))"
    notifier = notifier_of([], python(script))
    notifier.send("done", "--title\0", BODY)
    Path("go").touch()
    assert notifier.close() == []
    assert json.loads(Path("got").read_text()) == [SECRET, "done", "--title", BODY]
    assert not Path("hacked").exists()


def test_what_a_failing_command_prints_goes_nowhere(capfd):
    notifier = notifier_of([], python("print(sys.argv); print(sys.argv, file=sys.stderr); sys.exit(7)"))
    notifier.send("failed", "title", "body")
    assert notifier.close() == ["The notification 'failed' by the command failed: it ended with status 7."]
    assert capfd.readouterr() == ("", "")


def test_a_command_that_hangs_is_ended(monkeypatch):
    monkeypatch.setattr(notify, "LIMIT_SECONDS", 0.2)
    notifier = notifier_of([], python("time.sleep(600)"))
    notifier.send("done", "title", "body")
    assert notifier.close() == ["The notification 'done' by the command failed: it took more than 0.2 s."]
