"""The parts of QGIS's style (QML) and project formats, written without QGIS."""
