"""What the plugin takes from the user's QGIS profile."""

from __future__ import annotations

from pathlib import Path
from urllib.parse import quote

from processing.core.ProcessingConfig import ProcessingConfig, Setting
from qgis.core import QgsApplication, QgsNetworkAccessManager
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtNetwork import QNetworkProxy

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


def proxy_variables() -> dict[str, str]:
    """The HTTP proxy of QGIS's network options, as pip reads it."""
    proxy = QgsNetworkAccessManager.instance().fallbackProxy()
    if proxy.type() != QNetworkProxy.ProxyType.HttpProxy or not proxy.hostName():
        return {}
    login = f"{quote(proxy.user(), safe='')}:{quote(proxy.password(), safe='')}@"
    address = f"http://{login if proxy.user() else ''}{proxy.hostName()}:{proxy.port()}"
    return {"http_proxy": address, "https_proxy": address}
