import ast
import re
import subprocess
import sys

from shared_data import ROOT

ENGINE_ONLY = {"numba", "llvmlite", "scipy", "shapely", "pyproj", "jinja2", "distributed"}


def imported(path):
    """Absolute names, with the plugin's own modules under "clusterscan"."""
    package = ("clusterscan", *path.relative_to(ROOT).parts[:-1])
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = [*package[: len(package) - node.level + 1]] if node.level else []
            yield from (".".join(filter(None, [*base, node.module, alias.name])) for alias in node.names)


def sources(*folders):
    return [path for folder in folders for path in (ROOT / folder).rglob("*.py")]


def test_core_knows_nothing_of_qgis_or_the_plugin():
    for path in sources("core"):
        for name in imported(path):
            assert not re.match(
                r"qgis|PyQt|processing|pickle|socket|clusterscan\.(?!core)|matplotlib\.pyplot", name
            ), path


def test_kernels_depend_only_on_files_that_key_their_cache():
    for path in sources("core/kernels"):
        assert not [
            name for name in imported(path) if re.match(r"clusterscan\.(?!core\.(kernels|arrays))", name)
        ], path


def test_what_qgis_imports_of_core_needs_none_of_the_engines_packages():
    names = {
        name
        for path in [*sources("algorithms", "ui", "processing_provider"), ROOT / "plugin.py"]
        for name in imported(path)
    }
    assert not {name.split(".")[0] for name in names} & {*ENGINE_ONLY, "PyQt5", "PyQt6", "pickle", "socket"}
    statements = [
        "from {} import {}".format(*name.rsplit(".", 1))
        for name in names
        if name.startswith("clusterscan.core")
    ]
    statements.append("import clusterscan.core; hasattr(clusterscan.core, 'qCleanupResources')")
    script = "\n".join([*statements, f"import sys; print(sorted(set(sys.modules) & {ENGINE_ONLY}))"])
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"
