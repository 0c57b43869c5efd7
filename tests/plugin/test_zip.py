import os
import re
import subprocess
import zipfile

import package
import pytest
from clusterscan.processing_provider import resources
from examples import EXAMPLES, QUICK
from layers import CommandLine, column
from qgis.core import QgsApplication
from shared_data import reference, shared


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    return package.build(tmp_path_factory.mktemp("dist"))


@pytest.fixture
def new_user(archive, tmp_path):
    """The zip, read-only, in an empty profile whose path has spaces and accents."""
    folder = tmp_path / "João's profile"
    zipfile.ZipFile(archive).extractall(folder / "plugins")
    subprocess.run(["chmod", "-R", "a-w", folder / "plugins"], check=True)
    user = CommandLine(folder, link=False)
    user.environment = {
        name: value for name, value in user.environment.items() if not name.startswith("CLUSTERSCAN")
    }
    yield user
    subprocess.run(["chmod", "-R", "u+w", folder / "plugins"], check=True)


def test_the_zip_holds_only_what_the_plugin_repository_accepts(archive):
    names = [name for name in zipfile.ZipFile(archive).namelist() if not name.endswith("/")]
    assert {"clusterscan/LICENSE", "clusterscan/metadata.txt"} <= set(names)
    assert {os.path.splitext(name)[1] for name in names} <= {
        "",
        ".py",
        ".typed",
        ".txt",
        ".md",
        ".html",
        ".svg",
        ".png",
        ".geojson",
        ".csv",
        ".csvt",
        ".model3",
        ".qm",
    }
    assert not [name for name in names if "test_" in name or "/." in name]
    assert archive.stat().st_size < 25e6


def test_help_opens_the_manual_in_the_zip_and_its_links_resolve(archive, monkeypatch):
    folder = archive.with_name("clusterscan")
    monkeypatch.setattr(resources, "PLUGIN_FOLDER", folder)
    for name in EXAMPLES:
        page, anchor = (
            QgsApplication.processingRegistry().algorithmById(f"clusterscan:{name}").helpUrl().split("#")
        )
        assert page == (folder / "help" / "reference.html").as_uri()
        assert f'id="{anchor}"' in (folder / "help" / "reference.html").read_text()
    for page in (folder / "help").iterdir():
        assert all(
            (page.parent / target).exists()
            for target in re.findall(r'(?:href|src)="([^"#]+)', page.read_text())
        )


def test_before_setup_the_remedies_are_plain(new_user, tmp_path):
    assert "qgis_process run clusterscan:setup" in new_user.attempt("circular", **QUICK).stderr
    assert "lacks a wheel" in new_user.attempt("setup", WHEELS=tmp_path).stderr
    new_user.environment.update(PIP_NO_INDEX="1")  # as good as offline
    assert "If you are behind a proxy" in new_user.attempt("setup").stderr
    assert not list(new_user.profile.rglob("python3*")) + list(new_user.profile.rglob("installing*"))
    new_user.run("sample", OUTPUT=tmp_path / "sample.gpkg")
    assert len(column(tmp_path / "sample.gpkg", "id")) == 320


@pytest.mark.install
def test_setup_from_wheels_then_scans_with_nothing_left_to_compile(new_user, tmp_path):
    layer, wheels = shared("data", "minas_gerais.gpkg"), tmp_path / "my wheels"
    requirements = new_user.plugins / "clusterscan" / "requirements.txt"
    subprocess.run(
        [
            os.environ["CLUSTERSCAN_PYTHON"],
            "-m",
            "pip",
            "download",
            "-q",
            "--only-binary=:all:",
            "-d",
            wheels,
            "-r",
            requirements,
        ],
        check=True,
    )
    plugin_files = {path for path in new_user.plugins.rglob("*") if "__pycache__" not in path.parts}
    new_user.run("setup", WHEELS=wheels)
    compiled = sorted(new_user.profile.rglob("*.nbc"))
    settings = {
        "CASES": "cases",
        "POPULATION": "population",
        "X_FIELD": "lon",
        "Y_FIELD": "lat",
        "MAX_POPULATION": 25,
    }
    results = new_user.run(
        "circular", INPUT=layer, **settings, CLUSTERS=tmp_path / "out.gpkg", REPORT=tmp_path / "out.html"
    )
    (known,) = (run for run in reference("satscan") if run["settings"]["layer"] == layer.name)
    assert results["LLR"] == pytest.approx(known["clusters"][0]["llr"], rel=1e-5)
    for name in (
        "elliptic",
        "paretocircular",
        "paretogenetic",
        "besagnewellminp",
        "besagnewell",
        "cuzickedwards",
        "stone",
        "regularity",
        "power",
    ):
        new_user.run(name, **EXAMPLES[name])
    assert compiled
    assert sorted(new_user.profile.rglob("*.nbc")) == compiled
    assert {path for path in new_user.plugins.rglob("*") if "__pycache__" not in path.parts} == plugin_files
