"""``cinderfall inspect``."""


def inspect() -> None:
    raise NotImplementedError
