"""The errors that the package raises on purpose."""


class HFRError(Exception):
    """Base of every error below."""


class InputError(HFRError, ValueError):
    """The request is malformed, meaningless, or past a stated limit."""


class ConvergenceError(HFRError, RuntimeError):
    """An iteration did not reach the digits asked for."""


class PrecisionError(ConvergenceError):
    """The working precision cannot carry the calculation."""


class MissingExtraError(HFRError, ImportError):
    """A feature needs an optional dependency that is not installed."""
