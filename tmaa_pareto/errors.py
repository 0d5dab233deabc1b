"""The errors that users see."""


class InputError(ValueError):
    """A study, design, file or argument is wrong. The message names the cause and the place."""


class NoResultError(RuntimeError):
    """The input was sound but gave nothing: no feasible design, or no match for a filter."""
