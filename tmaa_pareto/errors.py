"""The errors that users see, and the warning about an outdated front."""


class InputError(ValueError):
    """A study, design, file or argument is wrong. The message names the cause and the place."""


class NoResultError(RuntimeError):
    """The input was sound but gave nothing: no feasible design, or no match for a filter."""


class OutdatedWarning(UserWarning):
    """A stored front holds figures that the present definitions of the metrics do not give."""
