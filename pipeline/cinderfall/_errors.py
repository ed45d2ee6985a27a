"""The exception for anything that the user can mend."""


class InputError(Exception):
    """Bad input: the ``file`` if there is one, the ``cause`` and the ``remedy``."""

    def __init__(self, cause: str, remedy: str, file: object = None) -> None:
        super().__init__(cause, remedy, file)
        self.cause = cause
        self.remedy = remedy
        self.file = str(file) if file else None

    def __str__(self) -> str:
        return " ".join(filter(None, (self.file and f"{self.file}:", self.cause, self.remedy)))
