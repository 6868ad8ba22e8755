"""The one exception for faults that a user can mend."""


class AibonavError(ValueError):
    """Bad input or a missing tool. The message is one line that names the cause."""
