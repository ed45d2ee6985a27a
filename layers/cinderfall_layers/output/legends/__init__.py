"""What maps are coloured by. QGIS's styles and the report's maps share it."""
