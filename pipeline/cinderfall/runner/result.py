"""What a run returns."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from geopandas import GeoDataFrame

from cinderfall.runner.errors import as_input_errors
from cinderfall_layers.output.folder import write_folder
from cinderfall_layers.output.layer import Bundle


class Result:
    """The layers of a run as GeoDataFrames, and its summary. Made by ``cinderfall.run``.

    A layer that the run did not make is None. Each is built when first asked for; changing it does not
    change what ``write`` writes.
    """

    def __init__(self, bundle: Bundle) -> None:
        self._bundle = bundle
        self._frames: dict[str, GeoDataFrame] = {}

    @property
    def summary(self) -> Mapping[str, Any]:
        """The content of summary.json."""
        return self._bundle.summary

    @property
    def layer_names(self) -> tuple[str, ...]:
        return tuple(self._bundle.layers)

    def layer(self, name: str) -> GeoDataFrame | None:
        if name in self._bundle.layers and name not in self._frames:
            self._frames[name] = self._bundle.layers[name].to_geodataframe()
        return self._frames.get(name)

    buildings = property(lambda self: self.layer("buildings"))
    clusters = property(lambda self: self.layer("clusters"))
    facilities = property(lambda self: self.layer("facilities"))
    grid = property(lambda self: self.layer("grid"))
    districts = property(lambda self: self.layer("districts"))
    arrival = property(lambda self: self.layer("arrival"))
    plan = property(lambda self: self.layer("plan"))
    firebreaks = property(lambda self: self.layer("firebreaks"))
    data_issues = property(lambda self: self.layer("data_issues"))
    run_info = property(lambda self: self.layer("run_info"))

    def write(self, dir: str | Path) -> Path:
        """Write the result files into this folder, whole or not at all, and return it."""
        with as_input_errors():
            write_folder(self._bundle, Path(dir))
        return Path(dir)
