"""What the engine raises and warns of."""

from cinderfall_layers.errors import InputError


class ReliabilityError(InputError):
    """A problem that has no trustworthy probability: ill-posed, not converged, or NaN from the limit state."""


class ReliabilityWarning(UserWarning):
    """A result that is partly missing, or less sure than was asked for."""
