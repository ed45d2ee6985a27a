"""Settings of the tank model."""

from cinderfall.scenario.base import Section


class Tanks(Section):
    pass
