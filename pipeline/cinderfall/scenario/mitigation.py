"""Settings of what-if changes."""

from cinderfall.scenario.inputs import LayerInput


class WhatIf(LayerInput):
    pass
