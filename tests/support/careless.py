"""Simulated observers who do a task by eye badly, and one who only makes the mistakes of a careful person."""

import numpy as np

from photopic.measure.findings import assess
from support.observer import Observer, calibrated, display_named

ARROWS = ("up", "down", "left", "right")
# The keys before Enter at a match. None of them depends on what is shown.
AT_A_DIAL = {
    "enter only": lambda rng: [],
    "one tap": lambda rng: ["up"],
    "a few random keys": lambda rng: rng.choice(ARROWS, rng.integers(1, 6)).tolist(),
    "anywhere": lambda rng: rng.choice(ARROWS[2:], 1).tolist() * rng.integers(12) + ["up"] * rng.integers(8),
    "top end": lambda rng: ["right"] * 32,
    "bottom end": lambda rng: ["left"] * 32,
}
# The key at the nth choice of two.
AT_A_CHOICE = {
    "one key": lambda rng, n: "left",
    "keys in turn": lambda rng, n: ARROWS[2 + n % 2],
    "guesses": lambda rng, n: ARROWS[2 + rng.integers(2)],
}
MATCHES = ("grey", "coloured lines", "red", "green", "blue")
DISPLAYS = ("power", "crt", "lcd", "dlp", "oled")


def kind_of_match(image):
    """One of MATCHES, from the colours of the two squares."""
    middle, quarter = len(image) // 2, image.shape[1] // 4
    codes = image[middle : middle + 2, [quarter, 3 * quarter]].reshape(4, 3)
    if not (lit := codes.any(axis=0)).all():
        return MATCHES[2 + lit.argmax()]
    return "coloured lines" if np.ptp(codes, axis=1).any() else "grey"


class Careless(Observer):
    """Has a habit at the dials of the matches `at`, or at the choices, or both. It is careful elsewhere."""

    def __init__(self, display, seed, dial=None, choice=None, at=MATCHES, **settings):
        super().__init__(display, seed, **settings)
        self.dial, self.choice, self.at = dial, choice, at

    def match(self, look):
        if self.dial and kind_of_match(look()[0]) in self.at:
            return [*AT_A_DIAL[self.dial](self.rng), "enter"]
        return super().match(look)

    def tableau(self, look):
        return [*AT_A_DIAL[self.dial](self.rng), "enter"] if self.dial else super().tableau(look)

    def _choose(self):
        return [AT_A_CHOICE[self.choice](self.rng, len(self.tasks))]

    def motion(self, look):
        return self._choose() if self.choice else super().motion(look)

    def interval(self, look):
        return self._choose() if self.choice else super().interval(look)


class Fallible(Observer):
    """Accepts a start that is within 2 % of right, and is 24 codes off in one of its first ten matches."""

    def __init__(self, display, seed, **settings):
        super().__init__(display, seed, **settings)
        self.slip = self.rng.integers(1, 11)

    def match(self, look):
        if abs(self.imbalance(look()[0])) > 0.02:
            yield from (key for key in super().match(look) if key != "enter")
        if self.tasks.count("match") == self.slip:
            yield from [ARROWS[2 + self.rng.integers(2)]] * 3
        yield "enter"


class Stubborn(Observer):
    """Is 24 codes off in one of the seven grey matches, and again whenever that pair of lines returns."""

    def __init__(self, display, seed, place=None, **settings):
        super().__init__(display, seed, **settings)
        self.place = self.rng.integers(1, 8) if place is None else place
        self.key, self.lines = ARROWS[2 + self.rng.integers(2)], None

    def match(self, look):
        image = look()[0]
        middle, quarter = len(image) // 2, image.shape[1] // 4
        lines = max(np.sort(image[middle : middle + 2, [quarter, 3 * quarter], 1].T.astype(int)), key=np.ptp)
        if self.tasks.count("match") == self.place:
            self.lines = lines
        yield from (key for key in super().match(look) if key != "enter")
        if self.lines is not None and np.abs(lines - self.lines).max() <= 3:
            yield from [self.key] * 3
        yield "enter"


def sitting(kind, seed, options=None, **settings):
    """The record of one observer. The seed picks the display too."""
    name = DISPLAYS[seed % len(DISPLAYS)]
    observer = kind(display_named(name), seed, advice="k", **settings)
    observer.answers["display"] = "c" if name == "crt" else "l"
    return calibrated(observer, seed, **options or {})


def failures(record):
    return [finding for finding in assess(record).findings if finding.severity == "failed"]
