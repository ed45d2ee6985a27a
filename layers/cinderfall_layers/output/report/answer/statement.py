"""What each topic of the answer gives."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Statement:
    """One topic: the sentence that answers it, and those that explain the answer."""

    topic: str
    sentence: str
    details: tuple[str, ...] = ()
