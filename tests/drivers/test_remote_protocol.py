"""The painter's protocol over a real socket, request by request."""

import socket
import time
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack
from urllib.parse import urlsplit

import pytest
from waitress.trigger import trigger

from photopic.drivers.screens.remote import exchange as exchange_module
from photopic.drivers.screens.remote.address import Address
from photopic.drivers.screens.remote.exchange import Exchange
from photopic.drivers.screens.remote.screen import RemoteScreen
from photopic.drivers.screens.remote.server import serving
from photopic.drivers.screens.screen import ScreenLost
from photopic.drivers.screens.stimulus import Patch
from support.commands import wait_until
from support.scripted_painter import WINDOW, request

RED, BLUE = Patch((255, 0, 0), top=255), Patch((0, 0, 255), top=255)


class Bench:
    def __init__(self, stack):
        self.exchange, self.pool = Exchange(), stack.enter_context(ThreadPoolExecutor())
        self.address = stack.enter_context(serving(self.exchange, Address()))
        self.url = self.address.url

    def join(self, **window):
        status, answer = request(f"{self.url}/join", **(WINDOW | window))
        assert status == 200, answer
        self.screen = RemoteScreen(self.exchange, self.exchange.window)
        return answer["ticket"]

    def next(self, ticket):
        return request(f"{self.url}/next", ticket=ticket)

    def fetch(self, stimulus, ticket):
        """The run's wait for the stimulus, and the answer that asks for it."""
        showing = self.pool.submit(self.screen.show, stimulus)
        while (answer := self.next(ticket)[1])["action"] != "draw":
            ticket = answer["ticket"]
        return showing, answer


@pytest.fixture
def bench():
    with ExitStack() as stack:
        yield Bench(stack)


def still_waits(future):
    return not wait([future], 0.3).done


def test_only_its_own_confirmation_shows_a_stimulus(bench):
    first = bench.join()
    showing, red = bench.fetch(RED, first)
    assert (red["tile"], red["rect"], red["top"]) == ([255, 0, 0], [0, 0, 64, 48], 255)
    assert still_waits(showing)
    _, answer = bench.next(red["ticket"])
    showing.result(5)

    showing, blue = bench.fetch(BLUE, answer["ticket"])
    stale = [first, red["ticket"], answer["ticket"], "", blue["ticket"][:-1], "é"]
    assert [bench.next(ticket)[0] for ticket in stale] == [409] * len(stale)
    assert [request(f"{bench.url}/leave", ticket=ticket)[0] for ticket in stale] == [409] * len(stale)
    assert request(f"{bench.url[:-1]}x/next", ticket=blue["ticket"]) == (404, "")
    assert request(f"{bench.url}/next", "GET", ticket=blue["ticket"])[0] == 400
    assert still_waits(showing)
    twice = [bench.pool.submit(bench.next, blue["ticket"]) for _ in range(2)]
    assert sorted(one.result()[0] for one in twice) == [200, 409]
    showing.result(5)


def test_a_painter_must_answer_after_the_reading_and_a_new_one_cannot_vouch_for_it(bench):
    showing, red = bench.fetch(RED, bench.join())
    _, answer = bench.next(red["ticket"])
    showing.result(5)
    checking = bench.pool.submit(bench.screen.check)
    assert still_waits(checking)
    _, answer = bench.next(answer["ticket"])  # it may have been sent before the reading ended
    assert still_waits(checking)
    _, answer = bench.next(answer["ticket"])
    checking.result(5)

    request(f"{bench.url}/leave", ticket=answer["ticket"])
    _, again = bench.next(bench.join())
    assert again["tile"] == red["tile"]
    bench.next(again["ticket"])
    with pytest.raises(ScreenLost, match="has left"):
        bench.screen.check()


def test_a_painter_that_has_just_joined_counts_as_text_until_it_is_given_a_stimulus(bench):
    ticket, screen = bench.join(), bench.screen
    for _ in range(2):
        assert screen.since_text() == 0
        began, showing = time.monotonic(), bench.pool.submit(screen.show, RED)
        while not showing.done():
            ticket = bench.next(ticket)[1]["ticket"]
        assert 0 < screen.since_text() <= time.monotonic() - began
        request(f"{bench.url}/leave", ticket=ticket)
        ticket = bench.join()


def test_a_silent_painter_loses_its_place_and_its_ticket(bench, monkeypatch):
    showing, red = bench.fetch(RED, bench.join())
    assert request(f"{bench.url}/join", **WINDOW)[0] == 409
    monkeypatch.setattr(exchange_module, "SILENCE", 0.0)
    with pytest.raises(ScreenLost, match="has not answered"):
        showing.result(5)
    monkeypatch.undo()
    assert bench.next(red["ticket"])[0] == 409
    for other in ({"painter": "browser"}, {"width": 65}):
        assert request(f"{bench.url}/join", **(WINDOW | other))[0] == 409
    assert [len(bench.screen.news()), len(bench.screen.news())] == [2, 0]
    bench.join()


def test_a_window_that_is_opened_again_without_its_deep_buffer_is_refused(bench):
    request(f"{bench.url}/leave", ticket=bench.join(bits=32))
    status, reason = request(f"{bench.url}/join", **WINDOW, bits=8)
    assert (status, "32 bits" in reason, "8 bits" in reason) == (409, True, True)
    bench.join(bits=32)


def test_a_painter_that_hangs_up_is_missed_at_once(bench, monkeypatch):
    monkeypatch.setattr(exchange_module, "SILENCE", 1000.0)
    monkeypatch.setattr(exchange_module, "HELD", 2.0)
    body = f"ticket={bench.join()}&key=enter"
    with socket.create_connection(("127.0.0.1", bench.address.port)) as line:
        head = f"POST /{bench.address.secret}/next HTTP/1.1\r\nHost: x\r\nContent-Length: {len(body)}"
        line.sendall(f"{head}\r\n\r\n{body}".encode())
        assert bench.screen.confirmed.wait(10)  # the server drops a request whose sender has gone already
    wait_until(lambda: not bench.screen.present(), 10)


@pytest.mark.parametrize("method", ["GET", "POST", "OPTIONS"])
def test_a_request_without_the_secret_learns_and_changes_nothing(bench, method):
    root, secret = bench.url.rsplit("/", 1)
    for path in ("", "join", f"{secret[:-1]}/join", f"{secret}0/join", f"x/{secret}/join", "%ff%00/join"):
        assert request(f"{root}/{path}", method, **WINDOW) == (404, "")
    assert bench.exchange.window is None
    assert len(secret) >= 32
    assert secret != Address().secret
    assert secret not in repr(bench.address)


@pytest.mark.parametrize(
    "wrong", [{"width": 0}, {"height": "tall"}, {"width": 10**6}, {"painter": "\x1b"}, {"hertz": "nan"}]
)
def test_a_wrong_field_is_named(bench, wrong):
    status, answer = request(f"{bench.url}/join", **(WINDOW | wrong))
    assert (status, answer.partition(":")[0], bench.exchange.window) == (400, *wrong, None)


def test_a_painters_text_cannot_drive_a_terminal(bench):
    bench.join(painter="a\x1b[2J\r\nb", description="\u202eé\x07")
    assert (bench.screen.about["painter"], bench.screen.about["window"]) == ("a [2J b", "é")


def test_a_large_body_is_refused_before_it_is_sent(bench):
    with socket.create_connection(("127.0.0.1", bench.address.port), 10) as line:
        line.sendall(f"POST /{bench.address.secret}/join HTTP/1.1\r\nContent-Length: 5000\r\n\r\n".encode())
        assert b" 413 " in line.recv(100)


def test_idle_connections_do_not_keep_the_painter_out(bench):
    with ExitStack() as stack:
        for _ in range(70):
            stack.enter_context(socket.create_connection(("127.0.0.1", bench.address.port), 10))
        assert bench.join()


def test_the_page_loads_nothing_from_elsewhere_and_the_port_closes():
    with serving(Exchange(), Address()) as address:
        status, page = request(address.url, "GET")
    assert (status, urlsplit(address.url).hostname) == (200, "127.0.0.1")
    assert "<canvas>" in page
    assert [word for word in ("http", "src=", "href=", address.secret) if word in page] == []
    with pytest.raises(ConnectionRefusedError):
        request(address.url, "GET")


def test_the_server_ends_well_when_its_loop_wakes_just_before_it_is_told_to(monkeypatch):
    pull = trigger._physical_pull

    def after_a_workers_pull(self):
        pull(self)
        time.sleep(0.2)
        pull(self)

    monkeypatch.setattr(trigger, "_physical_pull", after_a_workers_pull)
    with serving(Exchange(), Address()) as address:
        time.sleep(0.1)
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(("127.0.0.1", address.port))
