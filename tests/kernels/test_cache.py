import errno
import importlib.util
import sys

import numba
import pytest
from numba.core.caching import IndexDataCacheFile

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")
SOURCE = "from geoclust.kernels.jit import kernel\n@kernel\ndef double(x):\n    return 2 * x\n"


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Return a function that loads a kernel as a new process would."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    (tmp_path / "doubling.py").write_text(SOURCE)

    def load():
        spec = importlib.util.spec_from_file_location("doubling", tmp_path / "doubling.py")
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "doubling", module)
        spec.loader.exec_module(module)
        return module.double

    return load


def was_cached(double):
    assert double(21) == 42
    return bool(double.stats.cache_hits)


DAMAGE = {
    "cut short": lambda content: content[: len(content) // 2],
    "empty": lambda content: b"",
    "zeros": lambda content: bytes(len(content)),
    "zeros within": lambda content: content[:100] + bytes(400) + content[500:],
}


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_cache_is_compiled_again_and_mended(tmp_path, start, suffix, damage):
    assert not was_cached(start())
    (path,) = tmp_path.rglob(f"*.{suffix}")
    path.write_bytes(DAMAGE[damage](path.read_bytes()))
    assert not was_cached(start())
    assert was_cached(start())


@pytest.mark.parametrize("failing", ["_open_for_write", "_save_data"])
def test_a_full_disk_costs_only_the_compiling(start, monkeypatch, failing):
    def refuse(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as full:
        full.setattr(IndexDataCacheFile, failing, refuse)
        assert not was_cached(start())
    assert not was_cached(start())
    assert was_cached(start())


def test_a_cache_folder_that_becomes_unwritable_is_done_without(tmp_path, start):
    double = start()
    (tmp_path / "__pycache__").rename(tmp_path / "gone")
    (tmp_path / "__pycache__").touch()
    assert not was_cached(double)
