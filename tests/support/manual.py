"""The examples in the manual's pages."""

import re


def blocks(page):
    """The language and the code of each."""
    return re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M)


def block_with(page, words):
    return next(code for _, code in blocks(page) if words in code)
