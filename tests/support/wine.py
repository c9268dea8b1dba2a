"""The Windows side of `tests/wine`, whose Linux side has a screen and serial lines for these tests."""

import os
from xmlrpc.client import ServerProxy

from support.machine import lacking

ADDRESS = os.environ.get("PHOTOPIC_WINE_HOST")


def host(for_want_of):
    """A connection for one thread. On Windows itself there is none, and the test skips."""
    if not ADDRESS:
        lacking(f"{for_want_of} is not installed")
    return ServerProxy(ADDRESS, allow_none=True, use_builtin_types=True)
