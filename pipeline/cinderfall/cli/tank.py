"""``cinderfall fragility tank``."""


def tank() -> None:
    raise NotImplementedError
