"""The one exception that readers and writers raise."""


class LayerError(Exception):
    """A file cannot be read or written, for a reason that the user can mend."""

    def __init__(self, cause: str, remedy: str, file: object = None) -> None:
        self.cause, self.remedy = cause, remedy
        self.file = None if file is None else str(file)
        super().__init__(cause, remedy, self.file)

    def __str__(self) -> str:
        return f"{self.file + ': ' if self.file else ''}{self.cause} {self.remedy}"
