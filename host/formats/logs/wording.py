"""Times and counts as people read them."""


def clock(seconds: float) -> str:
    """Return a time since boot as minutes:seconds, such as 12:03.4."""
    minutes, tenths = divmod(round(seconds * 10), 600)
    return f"{minutes}:{tenths / 10:04.1f}"


def counted(count: float, noun: str) -> str:
    return f"{count:,.0f} {noun}" + ("" if count == 1 else "s")
