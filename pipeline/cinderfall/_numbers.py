"""Numbers as people read them."""


def readable(value: float, sign: str = "") -> str:
    """Whole from 100, else to three figures. A ``sign`` of "+" marks rises too, but never zero."""
    if not value:
        return "0"
    return f"{value:{sign},.0f}" if abs(value) >= 100 else f"{value:{sign}.3g}"
