"""``cinderfall compare``."""


def compare() -> None:
    raise NotImplementedError
