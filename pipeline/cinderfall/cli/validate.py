"""``cinderfall validate``."""


def validate() -> None:
    raise NotImplementedError
