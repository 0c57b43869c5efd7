import os
import re
import subprocess
import sys

import pytest
from clusterscan.core.version import VERSION
from shared_data import ROOT


def test_pip_installs_from_a_git_url_and_the_documented_example_runs(tmp_path):
    """Into a folder that comes before this environment's own copy; the dependencies are those here."""
    clone, target = tmp_path / "any-name", tmp_path / "site"
    clone.mkdir()
    subprocess.run(
        [
            "cp",
            "-r",
            "core",
            "__init__.py",
            "pyproject.toml",
            "metadata.txt",
            "requirements.txt",
            "README.md",
            "LICENSE",
            clone,
        ],
        cwd=ROOT,
        check=True,
    )
    for command in (
        ["init"],
        ["add", "."],
        ["-c", "user.name=test", "-c", "user.email=", "commit", "-m", "Test"],
    ):
        subprocess.run(["git", *command], cwd=clone, check=True, capture_output=True)
    subprocess.run(
        [
            sys.executable,
            "-m",
            "pip",
            "install",
            "-q",
            "--no-deps",
            "--target",
            target,
            f"git+{clone.as_uri()}",
        ],
        check=True,
    )
    example, printed = re.search(
        r"```python\n(.*?)```.*?```text\n(.*?)```", (ROOT / "docs" / "python.md").read_text(), re.S
    ).groups()
    check = f"import sys; assert core.__file__.startswith({str(target)!r}) and 'qgis' not in sys.modules"
    environment = {**os.environ, "PYTHONPATH": str(target)}
    assert (
        subprocess.check_output(
            [sys.executable, "-c", example + check], cwd=tmp_path, env=environment, text=True
        )
        == printed
    )
    assert (target / "clusterscan" / "core" / "report" / "page.html").is_file()
    assert (target / "clusterscan" / "core" / "report" / "sources.txt").is_file()
    assert (target / f"clusterscan-{VERSION}.dist-info").is_dir()


def test_processes_take_turns_to_save_compiled_code(tmp_path):
    script = """
from clusterscan.core.kernels import cache, likelihood
print(flush=True)
input()
likelihood.llr(likelihood.Likelihood(False, True, False, 9.0, 90.0, 0.1), 5.0, 10.0)
"""
    holder = "from clusterscan.core.kernels import cache\nwith cache.locked(): print(flush=True); input()"
    options = {
        "env": {**os.environ, "CLUSTERSCAN_CACHE": str(tmp_path)},
        "stdin": subprocess.PIPE,
        "stdout": subprocess.PIPE,
    }
    with subprocess.Popen([sys.executable, "-c", holder], **options) as first:
        first.stdout.readline()
        with subprocess.Popen([sys.executable, "-c", script], **options) as second:
            second.stdout.readline()
            with pytest.raises(subprocess.TimeoutExpired):
                second.communicate(b"\n", timeout=4)
            assert not list(tmp_path.rglob("*.nbi"))
            first.kill()
            assert second.wait() == 0
    assert list(tmp_path.rglob("*.nbi"))
