"""Settings of the grid, the districts and money loss."""

from cinderfall.scenario.base import Section
from cinderfall.scenario.inputs import LayerInput


class Districts(LayerInput):
    pass


class Grid(Section):
    pass


class Costs(Section):
    pass
