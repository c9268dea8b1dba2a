"""What a few matches say of the sum of red, green and blue, as a multiple of grey."""

from collections.abc import Sequence

ADDITIVE = 0.07  # how far the sum may lie from grey, and still count as grey
AGREEING = 1.12  # the highest of three matches, over the lowest


def agreed_sum(sums: Sequence[float]) -> float | None:
    """The middle of the three that agree best, or None if no three do. Fewer do, if all find grey.

    >>> agreed_sum([1.03, 0.98]), agreed_sum([0.7, 1.3, 0.72]), agreed_sum([0.7, 1.3, 0.72, 0.69])
    (1.0, None, 0.7)
    """
    if all(abs(one - 1) <= ADDITIVE for one in sums):
        return 1.0
    rising = sorted(sums)
    threes = zip(rising, rising[1:], rising[2:], strict=False)
    close = [(high - low, middle) for low, middle, high in threes if high <= AGREEING * low]
    if not close:
        return None
    _, found = min(close)
    return 1.0 if abs(found - 1) <= ADDITIVE else found
