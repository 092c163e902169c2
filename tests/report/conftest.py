from html.parser import HTMLParser

import pytest


class Parsed(HTMLParser):
    """A page's tags, their attributes, and the text that a reader sees."""

    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self._pieces = [], [], []
        self.feed(html)
        self.text = " ".join("".join(self._pieces).split())

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.attributes += attrs

    def handle_data(self, data):
        if self.cdata_elem is None:
            self._pieces.append(data)


@pytest.fixture
def parsed():
    return Parsed


@pytest.fixture
def report(tmp_path, parsed):
    def report(layer, *arguments, **keywords):
        path = layer.clust.report(tmp_path / "report.html", *arguments, **keywords)
        return parsed(path.read_text(encoding="utf-8"))

    return report
