"""What QGIS loads: the provider of the algorithms, and a menu that opens their dialogs."""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .algorithms import ALGORITHMS
from .installation import SETTING, setting_label

_NAME = "Cinderfall"


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "cinderfall"

    def name(self) -> str:
        return _NAME

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def svgIconPath(self) -> str:
        return str(Path(__file__).with_name("icon.svg"))

    def load(self) -> bool:
        with suppress(ImportError):  # a script may use QGIS without the Processing plugin
            from processing.core.ProcessingConfig import ProcessingConfig, Setting

            ProcessingConfig.settingIcons[_NAME] = self.icon()
            setting = Setting(_NAME, SETTING, setting_label(), "", valuetype=Setting.FOLDER)
            ProcessingConfig.addSetting(setting)
            setting.read()
        self.refreshAlgorithms()
        return True

    def unload(self) -> None:
        with suppress(ImportError, KeyError):
            from processing.core.ProcessingConfig import ProcessingConfig

            ProcessingConfig.removeSetting(SETTING)

    def loadAlgorithms(self) -> None:
        for algorithm in ALGORITHMS:
            self.addAlgorithm(algorithm())


def _open_dialog(name: str, checked: bool = False) -> None:
    import processing

    processing.execAlgorithmDialog(f"cinderfall:{name}")


class Plugin:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._provider: Any = None
        self._menu: Any = None

    def initProcessing(self) -> None:
        if self._provider is None:
            self._provider = Provider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()
        self._menu = self._iface.pluginMenu().addMenu(self._provider.icon(), _NAME)
        for algorithm in (kind() for kind in ALGORITHMS):
            action = self._menu.addAction(algorithm.displayName() + "…")
            action.triggered.connect(partial(_open_dialog, algorithm.name()))

    def unload(self) -> None:
        if self._menu is not None:
            self._iface.pluginMenu().removeAction(self._menu.menuAction())
        if self._provider is not None:
            with suppress(RuntimeError):  # QGIS has deleted it already when it is closing
                QgsApplication.processingRegistry().removeProvider(self._provider)
        self._provider = self._menu = None
