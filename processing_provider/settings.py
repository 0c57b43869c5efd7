"""The provider's one setting, under Settings > Options > Processing."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsSettings

from .translation import tr

PYTHON = "CLUSTERSCAN_PYTHON"


def chosen_python() -> str:
    # Read from where Processing stores it, so that this works without the Processing plugin too.
    return str(QgsSettings().value(f"Processing/Configuration/{PYTHON}") or "").strip()


def _config() -> Any:
    try:
        from processing.core import ProcessingConfig
    except ImportError:
        return None  # there is no options dialog to appear in
    return ProcessingConfig


def register(provider: Any) -> None:
    if config := _config():
        label = tr("Python that runs the engine (empty: the plugin's own)")
        config.ProcessingConfig.settingIcons[provider.name()] = provider.icon()
        config.ProcessingConfig.addSetting(
            config.Setting(provider.name(), PYTHON, label, "", valuetype=config.Setting.FILE)
        )
        config.ProcessingConfig.readSettings()


def unregister() -> None:
    if (config := _config()) and PYTHON in config.ProcessingConfig.settings:
        config.ProcessingConfig.removeSetting(PYTHON)
