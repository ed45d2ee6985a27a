"""The one exception, for anything that the user can mend."""

from cinderfall_layers.language.text import Text, sentences


class InputError(Exception):
    """Bad input: the ``file`` if there is one, the ``cause`` and the ``remedy``."""

    def __init__(self, cause: Text, remedy: Text, file: object = None) -> None:
        self.cause, self.remedy = cause, remedy
        self.file = None if file is None else str(file)
        super().__init__(cause, remedy, self.file)

    @property
    def explanation(self) -> Text:
        return sentences(self.cause, self.remedy)

    def __str__(self) -> str:
        return f"{self.file}: {self.explanation}" if self.file else str(self.explanation)
