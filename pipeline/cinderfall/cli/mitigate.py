"""``cinderfall mitigate``."""


def mitigate() -> None:
    raise NotImplementedError
