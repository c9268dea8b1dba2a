"""Reading a status page."""

from html.parser import HTMLParser
from pathlib import Path


class StatusPage(HTMLParser):
    """As a reader without JavaScript has it. One that is not there yet is empty."""

    def __init__(self, path="run-status.html"):
        super().__init__()
        self.source = Path(path).read_text(encoding="utf-8") if Path(path).exists() else ""
        self.tags, self.title, self._words, self._within = [], "", [], None
        self.feed(self.source)
        self.text = " ".join("".join(self._words).split())
        self.state = self.title.partition(" · ")[0]
        self.refreshes = any(one.get("http-equiv") == "refresh" for one in self.each("meta"))
        self.plots = [one["aria-label"].removeprefix("Plot: ") for one in self.each("svg") if "role" in one]

    def each(self, name):
        return [attributes for tag, attributes in self.tags if tag == name]

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))
        self._within = tag

    def handle_endtag(self, tag):
        self._within = None

    def handle_data(self, data):
        if self._within == "title":
            self.title = data
        elif self._within not in ("script", "style"):
            self._words.append(data)
