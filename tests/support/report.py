"""Reading a report."""

import re
from html.parser import HTMLParser
from pathlib import Path

from support.commands import photopic


class Page(HTMLParser):
    """The words under each heading, and the tags, of a record's report."""

    def __init__(self, record):
        super().__init__()
        self.tags, self.links, self.sections, self._heading = set(), [], {"": ""}, False
        photopic("report", record, "--out", "report.html")
        self.feed(Path("report.html").read_text(encoding="utf-8"))
        self.verdict = list(self.sections)[1]
        self.text = " ".join(f"{title} {words}" for title, words in list(self.sections.items())[1:])

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]
        self._heading = tag == "h2"

    def handle_data(self, data):
        if self._heading:
            self.sections[data], self._heading = "", False
        else:
            self.sections[list(self.sections)[-1]] += data + " "

    def numbers(self, title):
        return [float(number) for number in re.findall(r"\d+\.?\d*", self.sections[title])]
