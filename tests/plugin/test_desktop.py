"""The Pareto panel and the first-run prompt, driven by real mouse and key events."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from clusterscan.ui.desktop import Desktop
from examples import COUNTS
from layers import opened, rows, run, wait_until
from qgis.core import QgsProject
from qgis.gui import QgsHighlight, QgsMapCanvas, QgsMessageBar
from qgis.PyQt.QtCore import QEvent, QPoint, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QDesktopServices, QMouseEvent, QPalette
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QDockWidget, QFileDialog, QMainWindow, QPushButton
from shared_data import ROOT

LEFT = Qt.MouseButton.LeftButton


class Window(QMainWindow):
    """The part of QGIS's interface that the plugin uses."""

    projectRead = pyqtSignal()
    currentLayerChanged = pyqtSignal(object)

    def __init__(self):
        super().__init__()
        self.canvas, self.bar, self.menu = QgsMapCanvas(), QgsMessageBar(self), []
        self.setCentralWidget(self.canvas)
        self.mainWindow, self.mapCanvas, self.messageBar = (
            (lambda: self),
            (lambda: self.canvas),
            (lambda: self.bar),
        )
        self.addPluginToMenu = lambda _, action: self.menu.append(action)
        self.removePluginMenu = lambda _, action: self.menu.remove(action)
        self.resize(1100, 700)
        self.show()

    def highlights(self):
        return [item for item in self.canvas.scene().items() if isinstance(item, QgsHighlight)]


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("front")
    return run(
        "paretocircular",
        **COUNTS,
        REPLICATES=199,
        CLUSTERS=str(folder / "front.gpkg"),
        NULLS=str(folder / "nulls.gpkg"),
    )


@pytest.fixture
def desktop():
    window = Window()
    made = Desktop(window)
    yield window, made
    if window.menu:
        made.close()


@pytest.fixture
def panel(desktop, files):
    for name in ("CLUSTERS", "NULLS"):
        QgsProject.instance().addMapLayer(opened(files[name]))
    panel = desktop[1].panel
    wait_until(lambda: panel.chart.cloud is not None)
    return panel


def click(chart, index):
    QTest.mouseClick(chart, LEFT, pos=chart.marker(index).toPoint())


def test_clicks_and_arrow_keys_walk_the_front_and_the_map_follows(desktop, panel):
    last = len(panel.points) - 1

    def assert_shows(index):
        point = panel.points[index]
        assert (panel.chart.current, panel.layer.selectedFeatureIds()) == (index, [point["feature"]])
        assert panel.figures.text().startswith(f"Outline 1.{point['outline']}: {point['n_areas']} areas")
        assert desktop[0].highlights() == [panel.highlight]

    click(panel.chart, last)
    assert_shows(last)
    for key, index in (
        (Qt.Key.Key_Right, last - 1),
        (Qt.Key.Key_Down, last - 2),
        (Qt.Key.Key_Left, last - 1),
        (Qt.Key.Key_Up, last),
        (Qt.Key.Key_Up, last),
    ):
        QTest.keyClick(panel.chart, key)
        assert_shows(index)
    QTest.mouseClick(panel.chart, LEFT, pos=QPoint(2, 2))
    assert_shows(last)
    panel.layer.selectByIds([panel.points[3]["feature"]])
    assert_shows(3)
    panel.layer.removeSelection()
    assert (panel.chart.current, desktop[0].highlights()) == (None, [])


def test_it_follows_the_chosen_layer_also_in_a_reopened_project(desktop, panel, tmp_path):
    first, project = panel.layer, QgsProject.instance()
    settings = {**COUNTS, "REGULARITY": "compactness", "REPLICATES": 19, "MAX_AREAS": 6}
    other = run("paretogenetic", **settings, CLUSTERS=str(tmp_path / "other.gpkg"))
    project.addMapLayer(opened(other["CLUSTERS"]))
    assert (panel.chart.titles[1], panel.chart.cloud) == ("Compactness", None)
    desktop[0].currentLayerChanged.emit(first)
    chosen, points = first.id(), panel.points
    assert project.write(str(tmp_path / "project.qgz"))
    project.clear()
    assert panel.points == []
    assert project.read(str(tmp_path / "project.qgz"))
    desktop[0].projectRead.emit()
    wait_until(lambda: panel.chart.cloud is not None)
    assert (panel.layer.id(), panel.points) == (chosen, points)


@pytest.mark.parametrize(
    ("kind", "signature"), [("PNG (*.png)", b"\x89PNG"), ("SVG (*.svg)", b"<?xml"), ("PDF (*.pdf)", b"%PDF")]
)
def test_export(panel, kind, signature, tmp_path, monkeypatch):
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "chart"), kind))
    QTest.mouseClick(panel.export_button, LEFT)
    assert (tmp_path / f"chart.{kind[:3].lower()}").read_bytes().startswith(signature)


def test_the_panel_goes_site_by_site_and_names_them(panel):
    assert panel.sites.count() > 1
    assert panel.sites.itemText(1).startswith("Site 2: Synthetic area")
    panel.sites.setCurrentIndex(1)
    panel.sites.activated.emit(1)
    shown = panel.points[panel.chart.current]
    assert ({point["site"] for point in panel.points}, shown["outline"]) == ({2}, 1)
    assert shown["name"] in panel.figures.text()
    panel.layer.selectByExpression('"cluster" = 1')
    assert panel.sites.currentIndex() == 0


def send(chart, kind, spot, buttons=Qt.MouseButton.NoButton):
    """QTest moves the real pointer, which a screen that does not exist lacks."""
    chart.event(QMouseEvent(kind, spot, buttons, buttons, Qt.KeyboardModifier.NoModifier))


def test_every_outline_can_be_pointed_at_and_is_previewed_without_being_selected(desktop, panel):
    for index, point in enumerate(panel.points):
        send(panel.chart, QEvent.Type.MouseMove, panel.chart.marker(index))
        assert panel.figures.text().startswith(f"Outline 1.{point['outline']}:")
        assert (desktop[0].highlights(), panel.layer.selectedFeatureIds()) == ([panel.preview], [])
    panel.chart.event(QEvent(QEvent.Type.Leave))
    assert desktop[0].highlights() == []
    assert panel.figures.text().startswith("Outline 1.1:")


def test_zoom_pan_and_fit(panel):
    chart = panel.chart
    whole = chart.drawing.spots(chart.xy)
    chart.zoom(2, whole[0])
    close = chart.drawing.spots(chart.xy)
    assert close[1] - close[0] == pytest.approx(2 * (whole[1] - whole[0]), rel=0.1, abs=0.1)
    start = chart.marker(0)
    send(chart, QEvent.Type.MouseButtonPress, start, LEFT)
    send(chart, QEvent.Type.MouseMove, start + QPoint(-30, 0), LEFT)
    send(chart, QEvent.Type.MouseButtonRelease, start + QPoint(-30, 0), LEFT)
    assert chart.drawing.spots(chart.xy)[0] == pytest.approx(close[0] - (30, 0))
    assert chart.current is None
    chart.fit()
    assert chart.drawing.spots(chart.xy) == pytest.approx(whole)


def test_a_small_map_selects_its_outline(panel):
    button = panel.thumbnails.buttons[-1]
    QTest.mouseClick(button, LEFT)
    assert panel.figures.text().startswith(f"Outline {button.text().split()[0]}:")


def test_another_run_is_overlaid_until_it_is_removed(panel):
    first = panel.layer
    other = run("paretocircular", **COUNTS, REPLICATES=19, MAX_POPULATION=5, CLUSTERS="memory:")["CLUSTERS"]
    QgsProject.instance().addMapLayer(other)
    panel.choose(first)
    panel.list_overlays()
    (action,) = panel.overlay_menu.actions()
    action.setChecked(True)
    assert len(panel.chart.drawing.markers) == 2
    QgsProject.instance().removeMapLayer(other)
    assert len(panel.chart.drawing.markers) == 1


def test_use_this_outline_reaches_the_file_and_the_report(desktop, files, tmp_path, monkeypatch):
    path = shutil.copy(files["CLUSTERS"], tmp_path)
    QgsProject.instance().addMapLayer(opened(path))
    panel = desktop[1].panel
    index = next(at for at, point in enumerate(panel.points) if point["outline"] == 3)
    assert not panel.use_button.isEnabled()
    own = panel.layer.renderer().rootRule().children()[0]
    own.setLabel("My own")
    click(panel.chart, index)
    QTest.mouseClick(panel.use_button, LEFT)
    assert "My own" in [rule.label() for rule in panel.layer.renderer().rootRule().children()]
    assert [(row["site"], row["outline"]) for row in rows(path) if row["chosen"]][:2] == [(1, 3), (2, 1)]
    assert panel.chart.drawing.plot.series[0].stars == [index]
    shown = []
    monkeypatch.setattr(QDesktopServices, "openUrl", shown.append)
    QTest.mouseClick(panel.report_button, LEFT)
    assert "Outline 1.3 was chosen by the analyst" in Path(shown[0].toLocalFile()).read_text()


def test_the_highlight_goes_with_its_layer_or_the_panel(desktop, panel):
    click(panel.chart, 0)
    node = QgsProject.instance().layerTreeRoot().findLayer(panel.layer.id())
    for show in (node.setItemVisibilityChecked, panel.setVisible):
        for visible in (False, True):
            show(visible)
            assert len(desktop[0].highlights()) == visible


def test_the_panel_is_a_tab_and_never_grows_the_window(desktop, files):
    window, made = desktop
    toolbox = QDockWidget(window)
    toolbox.setMinimumHeight(620)
    window.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, toolbox)
    toolbox.show()
    QgsProject.instance().addMapLayer(opened(files["CLUSTERS"]))
    QTest.qWait(50)
    assert (window.tabifiedDockWidgets(toolbox), window.width(), window.height()) == ([made.panel], 1100, 700)


def test_a_dark_theme_gets_light_ink(panel):
    dark = QPalette(QColor("#303030"))
    dark.setColor(QPalette.ColorRole.Base, QColor("#202020"))
    dark.setColor(QPalette.ColorRole.Text, QColor("#eeeeee"))
    panel.setPalette(dark)
    image = panel.chart.grab().toImage()
    shades = [image.pixelColor(x, image.height() - 12).lightness() for x in range(image.width())]
    assert (shades[0], max(shades) > 150) == (32, True)


def test_unloading_leaves_nothing_behind(desktop, panel, files):
    (window, made), layer = desktop, panel.layer
    click(panel.chart, 0)
    made.close()
    layer.selectByIds([2])
    QgsProject.instance().addMapLayer(opened(files["CLUSTERS"]))
    assert (window.highlights(), window.menu, made.panel, panel.layer) == ([], [], None, None)


def test_the_first_run_has_one_prompt_and_one_click(monkeypatch):
    import processing

    window, clicked = Window(), []
    assert Desktop(window).close() is None
    assert window.bar.items() == []

    class Dialog(QPushButton):
        def runButton(self):
            self.clicked.connect(lambda: clicked.append(self.text()))
            return self

    monkeypatch.delenv("CLUSTERSCAN_PYTHON")
    monkeypatch.setattr(processing, "createAlgorithmDialog", Dialog)
    made = Desktop(window)
    (prompt,) = window.bar.items()
    QTest.mouseClick(next(b for b in prompt.findChildren(QPushButton) if b.text() == "Install now"), LEFT)
    assert (clicked, window.bar.items()) == (["clusterscan:setup"], [])
    made.close()


def test_the_panel_needs_no_matplotlib():
    paths = [*(ROOT / "ui").rglob("*.py"), *(ROOT / "algorithms").rglob("*.py")]
    assert not [
        path.name
        for path in paths
        if "matplotlib import" in path.read_text() or "import matplotlib" in path.read_text()
    ]
    script = "import sys; sys.modules['matplotlib'] = None; import clusterscan.ui.desktop"
    subprocess.check_call([sys.executable, "-c", script], cwd=ROOT.parent)


def press(message, text):
    QTest.mouseClick(next(each for each in message.findChildren(QPushButton) if each.text() == text), LEFT)


def test_from_a_layer_to_a_bulletin_in_two_dialogs(desktop, sample, tmp_path, monkeypatch):
    import processing
    import processing.gui.AlgorithmDialog

    window, made = desktop
    monkeypatch.setattr(sys.modules["processing.gui.ParametersPanel"], "iface", None)
    monkeypatch.setattr(sys.modules["qgis.utils"].iface, "activeLayer", lambda: None)
    QgsProject.instance().addMapLayer(sample[0])
    window.menu[0].trigger()
    parameters = made.announcer.dialog.createProcessingParameters()
    processing.runAndLoadResults("clusterscan:averaged", {**parameters, "REPLICATES": 39})
    wait_until(lambda: window.bar.currentItem() is made.announcer.message)
    assert "significant clusters were found. The evidence" in made.announcer.label.text()
    assert "The strongest is Synthetic area" in made.announcer.label.text()
    press(made.announcer.message, "Make a bulletin…")
    assert (
        Path(run("bulletin", **made.announcer.dialog.createProcessingParameters())["OUTPUT"])
        .read_bytes()
        .startswith(b"%PDF")
    )
    layouts = []
    window.openLayoutDesigner = layouts.append
    press(made.announcer.message, "Edit its layout")
    assert QgsProject.instance().layoutManager().layouts() == layouts
    assert len(layouts[0].itemById("map").layers()) == 4


def test_the_toolbox_begins_with_what_nearly_everyone_needs(plugin):
    listed = sorted(plugin.provider.algorithms(), key=lambda each: (each.group(), each.displayName()))
    first = ["averaged", "hotspots", "spacetime", "investigate", "bulletin"]
    assert [each.name() for each in listed[:5]] == first
