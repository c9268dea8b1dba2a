"""Printing where only a code page's letters can go, as when Windows redirects output."""

import codecs
import io
import sys

SPELT = {"Δ": "d", "γ": "gamma", "−": "-", "≤": "<=", "≥": ">=", "²": "2", "×": "x", "±": "+/-"}
HANDLER = "photopic.spell"


def _spell(error: UnicodeError) -> tuple[str, int]:
    """Other letters, as of a file's name, are escaped. A question mark would lose them."""
    assert isinstance(error, UnicodeEncodeError)
    letters = error.object[error.start : error.end]
    return "".join(SPELT.get(one) or ascii(one)[1:-1] for one in letters), error.end


def spell_missing_letters() -> None:
    codecs.register_error(HANDLER, _spell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=HANDLER)
