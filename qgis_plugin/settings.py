"""What the plugin takes from the user's QGIS profile."""

from __future__ import annotations

from pathlib import Path

from processing.core.ProcessingConfig import ProcessingConfig, Setting
from qgis.core import QgsApplication
from qgis.PyQt.QtGui import QIcon

from .runtime.environment import Environment
from .runtime.interpreter import SETTING_LABEL

_PYTHON = "GEOBUNDLE_PYTHON"


def register(group: str, icon: QIcon) -> None:
    ProcessingConfig.settingIcons[group] = icon
    setting = Setting(
        group,
        _PYTHON,
        SETTING_LABEL,
        "",
        valuetype=Setting.FILE,
        # QGIS would refuse to save any of its options once this file had gone.
        validator=lambda value: True,
        placeholder="Leave blank to use the one that set-up made",
    )
    ProcessingConfig.addSetting(setting)
    setting.read()


def unregister() -> None:
    ProcessingConfig.settings.pop(_PYTHON, None)


def chosen_python() -> str:
    return str(ProcessingConfig.getSetting(_PYTHON) or "")


def own_environment() -> Environment:
    # Outside the plugin's folder, which QGIS deletes on an upgrade.
    return Environment(Path(QgsApplication.qgisSettingsDirPath()).absolute() / "geobundle")
