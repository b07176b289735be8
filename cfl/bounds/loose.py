"""The warning that ``integrate`` shares with the guarantees."""


class LooseBoundWarning(RuntimeWarning):
    """A bound is true, but too wide to say what was asked."""
