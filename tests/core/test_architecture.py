import ast
import graphlib
import re
import subprocess
import sys

from clusterscan import core
from clusterscan.core import defaults
from shared_data import ROOT

ENGINE_ONLY = {"numba", "llvmlite", "scipy", "shapely", "pyproj", "jinja2", "distributed"}
# Lowest first. A module imports from its own floor and those below.
FLOORS = (
    "arrays kernels",
    "case_table crs defaults errors executors figures history messages model_registry monitor names periods "
    "results settings space spec study supports traits version",
    "sharing",
    "inputs",
    "cells coarse_map nearness neighbours places regularity sources",
    "inference",
    "background",
    "zones",
    "nulls planting",
    "models",
    "search",
    "listing",
    "methods surveillance api",
    "report",
    "tasks",
)


def nodes_of(path):
    return ast.walk(ast.parse(path.read_text()))


def imported(path):
    """Absolute names, with the plugin's own modules under "clusterscan"."""
    package = ("clusterscan", *path.relative_to(ROOT).parts[:-1])
    for node in nodes_of(path):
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


def floor_of(name):
    part = name.split(".")[2]
    (floor,) = (at for at, parts in enumerate(FLOORS) if part in parts.split())
    return floor


def test_no_module_imports_from_a_floor_above_its_own():
    released_paths = [ROOT / "core" / "inputs" / f"{name}.py" for name in ("census", "checks", "histories")]
    for path in set(sources("core")) - {ROOT / "core" / "__init__.py", *released_paths}:
        own = ".".join(("clusterscan", *path.relative_to(ROOT).with_suffix("").parts))
        inner = [name for name in imported(path) if name.startswith("clusterscan.core.")]
        assert not [name for name in inner if floor_of(name) > floor_of(own)], path


def module_of(path):
    return ".".join(("clusterscan", *path.relative_to(ROOT).with_suffix("").parts)).removesuffix(".__init__")


def test_no_modules_import_each_other_in_a_circle_even_for_annotations():
    modules = {module_of(path): path for path in set(sources("core")) - {ROOT / "core" / "__init__.py"}}
    graph = {
        module: {name if name in modules else name.rpartition(".")[0] for name in imported(path)} - {module}
        for module, path in modules.items()
    }
    assert "clusterscan.core.history" in graph["clusterscan.core.results"]
    graphlib.TopologicalSorter(graph).prepare()


def files_saying(words):
    return [path.name for path in sources("core", "algorithms", "ui") if words in path.read_text()]


def test_a_refusal_and_a_headline_are_each_written_in_one_place():
    assert files_saying("cannot go with") == ["supports.py"]
    assert (
        files_saying("No significant cluster") == files_saying("strongest candidate is {") == ["headline.py"]
    )


def is_text(node):
    if isinstance(node, ast.BinOp):
        return isinstance(node.op, ast.Add) and (is_text(node.left) or is_text(node.right))
    if isinstance(node, ast.List):
        return any(map(is_text, node.elts))
    if isinstance(node, ast.Call):
        return ast.unparse(node.func) in ("tr", "say", "plural")
    return isinstance(node, ast.JoinedStr) or bool(
        isinstance(getattr(node, "value", 0), str) and node.value.strip(" ?")
    )


def test_no_text_is_multiplied_by_a_condition():
    assert is_text(ast.parse("' and k' * several").body[0].value.left)
    for path in sources("core", "algorithms", "ui"):
        products = (node for node in nodes_of(path) if isinstance(getattr(node, "op", None), ast.Mult))
        assert not [node.lineno for node in products if is_text(getattr(node, "left", None))], path


def test_methods_holds_only_public_functions_and_tasks_has_one_for_each_algorithm():
    for path in (ROOT / "core" / "methods").glob("[!_]*.py"):
        defined = {getattr(node, "name", "") for node in ast.parse(path.read_text()).body}
        assert "task" not in defined and defined & set(core.__all__), path
    served = {path.stem for path in (ROOT / "core" / "tasks").glob("[!_]*.py")}
    groups = (
        "begin_here",
        "scans",
        "multi_objective",
        "other_data",
        "inference",
        "general_tests",
        "focused_tests",
        "prepare_and_evaluate",
    )
    assert served == {p.stem for p in sources(*(f"algorithms/{g}" for g in groups))} - {
        "__init__",
        "bulletin",
        "sample",
        "table",
    }


def test_only_methods_put_a_search_together():
    for path in set(sources("core")) - set(sources("core/methods", "core/search", "core/listing")):
        called = [ast.unparse(node.func) for node in nodes_of(path) if isinstance(node, ast.Call)]
        assert not [name for name in called if re.search(r"(Search|run_scan|nested_search)$", name)], path


def asks_for_a_model(node):
    """Whether this compares something with a model's name."""
    names = {"poisson", "bernoulli", "permutation", *defaults.VALUE_MODELS, *defaults.SETS_PURPOSES}
    names.remove("exponential")  # also a kind of exposure
    constants = (part.value for part in ast.walk(node) if isinstance(part, ast.Constant))
    return isinstance(node, ast.Compare) and any(value in names for value in constants)


def test_nothing_outside_a_models_file_asks_which_model_it_is():
    assert asks_for_a_model(ast.parse("study.model in ('poisson',)").body[0].value)
    for path in set(sources("core")) - set(sources("core/models")):
        comparisons = (node for node in nodes_of(path) if isinstance(node, ast.Compare))
        assert not [ast.unparse(node) for node in comparisons if asks_for_a_model(node)], path
        shared = "base|catalogue|counts|dated|individuals|differences|limited|trends.study_of_trends"
        own = rf"clusterscan\.core\.models\.(?!{shared})"
        assert not [name for name in imported(path) if re.match(own, name)], path


def test_a_scan_from_python_loads_nothing_that_serves_the_plugin():
    script = """
import sys
from clusterscan import core
areas = core.make_map(x=range(1000, 1020), y=[0] * 20)
study = core.make_study(areas, [i * i for i in range(20)], [500] * 20)
assert core.circular_scan(study).significant
unwanted = ("matplotlib", "jinja2", "clusterscan.core.tasks", "clusterscan.core.report")
print([name for name in sys.modules if name.startswith(unwanted)])
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"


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


def test_no_index_is_an_assignment():
    # Python 3.9 cannot parse `a[b := c]`, and ruff lets it through.
    for path in [*sources("core", "algorithms", "ui", "processing_provider"), *ROOT.glob("*.py")]:
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Subscript):
                assert not isinstance(node.slice, ast.NamedExpr), f"{path}:{node.lineno}"
