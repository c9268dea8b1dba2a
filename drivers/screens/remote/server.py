"""The painter's protocol over HTTP. Waitress parses the requests, and limits them."""

import base64
import hashlib
import json
import logging
import re
import secrets
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any
from urllib.parse import parse_qsl
from wsgiref.types import StartResponse, WSGIEnvironment

from pydantic import ValidationError
from waitress import wasyncore
from waitress.server import create_server

from photopic import data
from photopic.drivers.screens.remote.address import Address
from photopic.drivers.screens.remote.exchange import Answer, Exchange, Refused, Window

LIMITS: dict[str, Any] = {
    "max_request_body_size": 4096,
    "max_request_header_size": 16384,
    "connection_limit": 64,
    "channel_timeout": 3,  # seconds, so that idle connections cannot keep the painter out for long
    "cleanup_interval": 1,
    "outbuf_overflow": 2**30,  # a picture never goes by way of a temporary file
}
# Seconds for which a painter that gets no answer should keep trying. A network may come back.
RETRY_HERE, RETRY_FROM_AFAR = 20, 1800
TEXT, JSON, HTML = (f"{kind}; charset=utf-8" for kind in ("text/plain", "application/json", "text/html"))

logging.getLogger("waitress").addHandler(logging.NullHandler())


def _policy(page: str) -> str:
    """The page may run its own script and style, and speak to nobody else."""
    own = (
        f"{tag}-src 'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"
        for tag, text in re.findall(r"<(script|style)>(.*?)</\1>", page, re.S)
    )
    return "; ".join(["default-src 'none'", "connect-src 'self'", "frame-ancestors 'none'", *own])


class _Application:
    def __init__(self, exchange: Exchange, address: Address) -> None:
        self._exchange, self._secret = exchange, address.secret.encode()
        self._retry = RETRY_HERE if address.local and not address.queued else RETRY_FROM_AFAR
        self._page = data.read_text("painters", "browser.html")
        self._headers = {
            "Cache-Control": "no-store",
            "Content-Security-Policy": _policy(self._page),
            "Referrer-Policy": "no-referrer",
            "X-Content-Type-Options": "nosniff",
        }

    def _answer(self, verb: str, request: WSGIEnvironment) -> Answer:
        form = dict(parse_qsl(request["wsgi.input"].read().decode(errors="replace")))
        if verb == "join":
            return {**self._exchange.join(Window.model_validate(form)), "retry": self._retry}
        if verb == "leave":
            return self._exchange.leave(form.get("ticket", ""))
        hung_up = request["waitress.client_disconnected"]
        return self._exchange.next(form.get("ticket", ""), form.get("key", ""), hung_up)

    def _reply(self, verb: str, request: WSGIEnvironment) -> tuple[str, str, str]:
        if (request["REQUEST_METHOD"], verb) == ("GET", ""):
            return "200 OK", HTML, self._page
        if request["REQUEST_METHOD"] != "POST" or verb not in ("join", "next", "leave"):
            return "400 Bad Request", TEXT, "A painter posts to join, next or leave."
        try:
            return "200 OK", JSON, json.dumps(self._answer(verb, request), separators=(",", ":"))
        except Refused as refusal:
            return "409 Conflict", TEXT, str(refusal)
        except ValidationError as error:
            return (
                "400 Bad Request",
                TEXT,
                " ".join(f"{one['loc'][0]}: {one['msg']}." for one in error.errors()),
            )

    def __call__(self, request: WSGIEnvironment, start: StartResponse) -> Iterable[bytes]:
        secret, _, verb = request["PATH_INFO"].strip("/").partition("/")
        if not secrets.compare_digest(secret.encode(), self._secret):
            start("404 Not Found", [("Content-Length", "0")])
            return []
        status, kind, text = self._reply(verb.strip("/"), request)
        start(status, [("Content-Type", kind), *self._headers.items()])
        return [text.encode()]


@contextmanager
def serving(exchange: Exchange, address: Address) -> Iterator[Address]:
    """Yields the address with its port, which is open for just this long."""
    sockets: dict[int, Any] = {}
    listener = address.bind()
    server: Any = create_server(
        _Application(exchange, address),
        sockets,
        sockets=[listener],
        ident="",
        channel_request_lookahead=1,  # or else it would not see a painter hang up
        **LIMITS,
    )
    ended = threading.Event()

    def serve() -> None:
        while not ended.is_set():
            wasyncore.loop(timeout=1, map=sockets, count=1)

    (thread := threading.Thread(target=serve, daemon=True)).start()
    try:
        yield replace(address, port=listener.getsockname()[1])
    finally:
        server.task_dispatcher.shutdown()
        ended.set()
        server.pull_trigger()
        thread.join(5)
        wasyncore.close_all(sockets)  # only now: the loop could close the trigger's pipe before it is pulled
