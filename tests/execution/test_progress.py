import sys
from types import SimpleNamespace

import pytest

from geoclust.execution import progress


@pytest.fixture
def work(monkeypatch):
    """Report a step that takes so many seconds, ten times a second, by a clock of our own."""
    clock = SimpleNamespace(now=0.0, monotonic=lambda: clock.now)
    monkeypatch.setattr(progress, "time", clock)

    def work(seconds, wanted=True, label="Drawing"):
        with progress.reporting(wanted, label) as report:
            for tick in range(1, 10 * seconds + 1):
                clock.now = tick / 10
                report(clock.now / seconds)

    return work


@pytest.mark.parametrize(
    ("seconds", "wanted", "shown"), [(5, True, True), (5, False, False), (1, True, False)]
)
def test_a_terminal_gets_a_bar_on_long_work_only(work, monkeypatch, capsys, seconds, wanted, shown):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    work(seconds, wanted)
    printed = capsys.readouterr()
    assert ("\rDrawing" in printed.err, printed.out) == (shown, "")


def test_a_log_gets_a_plain_line_a_minute(work, capsys):
    work(50)
    assert capsys.readouterr() == ("", "")
    work(150)
    assert capsys.readouterr() == ("", "Drawing: 41% done\nDrawing: 81% done\n")


def test_a_log_that_was_closed_stops_nothing(work, monkeypatch):
    tried = []

    def write(text):
        tried.append(text)
        raise BrokenPipeError

    monkeypatch.setattr(sys, "stderr", SimpleNamespace(write=write))
    work(150)
    assert len(tried) == 2


def test_a_notebook_gets_its_own_bar_which_then_goes(work, monkeypatch, capsys):
    shown = []

    class Handle:
        def display(self, bundle, raw):
            shown.append(("new", bundle))

        def update(self, bundle, raw):
            shown.append(("update", bundle))

    shell = SimpleNamespace(kernel=object())
    monkeypatch.setitem(sys.modules, "IPython", SimpleNamespace(get_ipython=lambda: shell))
    monkeypatch.setitem(sys.modules, "IPython.display", SimpleNamespace(DisplayHandle=Handle))
    work(100, label="a<b")
    assert [how for how, _ in shown] == ["new"] + ["update"] * 99
    assert shown[-2][1]["text/html"] == 'a&lt;b <progress value="100" max="100"></progress> 100%'
    assert shown[-1][1] == {"text/html": "", "text/plain": ""}
    assert capsys.readouterr() == ("", "")
