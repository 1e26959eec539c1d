"""Why the checker does not accept something."""


class UapcError(Exception):
    """The base of every error that uapc raises on purpose."""


class Refused(UapcError):
    """A rule does not apply, a side condition fails, or a step of evidence does not follow."""


class NoAnswer(Refused):
    """Z3 did not decide a question within the limit."""


class Malformed(UapcError):
    """A file is no certificate, or is larger than the limits allow."""
