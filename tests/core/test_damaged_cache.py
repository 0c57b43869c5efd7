"""Damaged compiled code is compiled again, and a changed numba only slows the engine."""

import os
import subprocess
import sys

import pytest

SCRIPT = """
import numba.core.caching, numba.core.cpu, numba.core.options
{change}
from clusterscan.core.kernels.jit import inner

@inner
def added(value, other):
    return value + other

@inner
def twice(value):
    return added(value, value)

print(twice(21), sum(twice.whole.stats.cache_hits.values()))
"""
RENAMED = """
from clusterscan.core.kernels import linking
linking._OVERRIDDEN += ("_renamed",)
"""
UNTESTED = """
import sys
numba.__version__ = "0.99.0"
del numba.core.options.DefaultOptions._nrt, numba.core.cpu._options_mixin._nrt
from clusterscan.core.kernels import jit, safe_cache
safe_cache.make_safe = jit.make_safe = None
assert "clusterscan.core.kernels.linking" not in sys.modules
"""
DAMAGE = {
    "emptied": lambda content: b"",
    "truncated": lambda content: content[: len(content) // 2],
    "zeroed within": lambda content: content[:200] + bytes(100) + content[300:],
}


def answer(folder, change=""):
    """Its result, and whether it came from the cache."""
    script = folder / "script.py"
    if not script.exists():
        script.write_text(SCRIPT.format(change=change))
    environment = {**os.environ, "CLUSTERSCAN_CACHE": str(folder / "cache")}
    return subprocess.check_output([sys.executable, script], env=environment, text=True).split()


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("kind", ["nbi", "nbc"])
def test_a_damaged_file_is_compiled_again_and_mended(kind, damage, tmp_path):
    answer(tmp_path)
    (file,) = tmp_path.rglob(f"*.{kind}")
    file.write_bytes(DAMAGE[damage](file.read_bytes()))
    assert [answer(tmp_path), answer(tmp_path)] == [["42", "0"], ["42", "1"]]


@pytest.mark.parametrize(
    ("change", "is_cached"),
    [
        ("del numba.core.caching.IndexDataCacheFile._dump", "0"),
        ("del numba.core.options.DefaultOptions._nrt, numba.core.cpu._options_mixin._nrt", "1"),
        (RENAMED, "1"),
        (UNTESTED, "1"),
    ],
)
def test_without_a_private_name_of_numba_the_code_still_runs(change, is_cached, tmp_path):
    assert [answer(tmp_path, change), answer(tmp_path)] == [["42", "0"], ["42", is_cached]]


@pytest.mark.parametrize("damage", ["emptied", "truncated"])
def test_a_damaged_list_of_fonts_is_made_again(damage, tmp_path):
    command = [sys.executable, "-c", "from clusterscan.core.report.canvas import *; as_png(new_figure()[0])"]
    environment = {**os.environ, "MPLCONFIGDIR": str(tmp_path)}
    subprocess.check_call(command, env=environment)
    (file,) = tmp_path.glob("fontlist*.json")
    whole = file.read_bytes()
    file.write_bytes(DAMAGE[damage](whole))
    subprocess.check_call(command, env=environment)
    assert file.stat().st_size == len(whole)
