"""Words that agree with a number."""


def inflected(number: int, one: str, many: str = "") -> str:
    """
    >>> inflected(1, "line"), inflected(0, "line"), inflected(2, "was", "were")
    ('line', 'lines', 'were')
    """
    return one if number == 1 else many or f"{one}s"


def counted(number: int, one: str, many: str = "") -> str:
    """
    >>> counted(1, "reading was", "readings were"), counted(3, "patch", "patches")
    ('1 reading was', '3 patches')
    """
    return f"{number} {inflected(number, one, many)}"
