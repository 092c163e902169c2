import base64
import gzip
import json
from html.parser import HTMLParser

import pytest

from geoclust.catalogue import ANALYSES
from geoclust.dispatch import run


class Parsed(HTMLParser):
    """A page's tags, their attributes, the text that a reader sees, and the data of its maps."""

    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self._pieces, self.maps = [], [], [], []
        self.feed(html)
        self.text = " ".join("".join(self._pieces).split())

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.attributes += attrs

    def handle_data(self, data):
        if self.cdata_elem is None:
            self._pieces.append(data)
        elif "data-map" in self.get_starttag_text():
            self.maps.append(json.loads(gzip.decompress(base64.b64decode(data))))

    def tips(self, number=0):
        lines = [[name + cell for cell in cells] for name, cells in self.maps[number]["tips"]]
        return ["\n".join(own) for own in zip(*lines, strict=True)]


@pytest.fixture
def built():
    """Run a report's tests, without drawing its page."""

    def built(layer, observed=None, **options):
        return run(ANALYSES["report"], layer, {"observed": observed, **options}).result

    return built


@pytest.fixture
def parsed():
    return Parsed


@pytest.fixture
def report(tmp_path, parsed):
    def report(layer, *arguments, **keywords):
        path = layer.clust.report(tmp_path / "report.html", *arguments, **keywords)
        return parsed(path.read_text(encoding="utf-8"))

    return report
