"""The one kind of failure that is the user's to mend."""


class ReportError(Exception):
    """Shown as its message alone, with no traceback."""
