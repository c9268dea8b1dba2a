"""The examples in the manual's pages."""

import re


def blocks(page):
    """The language and the code of each."""
    return re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M)


def last_block(page, language):
    return [code for kind, code in blocks(page) if kind == language][-1]
