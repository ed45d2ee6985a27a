"""Readers' and writers' errors, as the public exception."""

from collections.abc import Iterator
from contextlib import contextmanager

from cinderfall._errors import InputError
from cinderfall_layers.errors import LayerError


@contextmanager
def as_input_errors() -> Iterator[None]:
    try:
        yield
    except LayerError as error:
        raise InputError(error.cause, error.remedy, error.file) from error
