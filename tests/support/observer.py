"""A simulated observer for the tasks by eye.

It knows which task it is doing, as a person does from the instructions. Of the stimulus it knows only the
light that the rendered frames give on a virtual display. It answers with keys.
"""

from dataclasses import replace

import numpy as np

from photopic.drivers.virtual.display import ModelDisplay, load_display
from photopic.measure.by_eye.session import Session, calibration_options, new_by_eye_record

ROOM = 100  # pixels
DARK_LIGHT = 0.1  # cd/m²: the eye's own, below which Weber's law ends
POWER_LAW = ModelDisplay(
    "a power law with a little flare",
    [(0.64, 0.33, 30.0), (0.30, 0.60, 105.0), (0.15, 0.06, 12.0)],
    (0.31, 0.33, 0.15),
    (2.3, 2.3, 2.3),
)
CONTRASTS = 10 ** -np.arange(0.3, 2.31, 0.1)
READ = {"display": "l", "advice": "l", "distance": [*"180", "enter"], "stripes": "n"}


def display_named(name, **changes):
    return replace(POWER_LAW if name == "power" else load_display(name), **changes)


class Observer:
    """`noise` is the SD of a match, as a share of luminance. The example in To et al. scatters by 0.5 %."""

    def __init__(self, display, seed, noise=0.005, lapses=0.02, room_light=0.0, drift_noise=0.03, **answers):
        self.display, self.rng = display, np.random.default_rng(seed)
        self.noise, self.lapses, self.drift_noise = noise, lapses, drift_noise
        self.room_light, self.reflected = room_light, 0.0
        self.answers = {**READ, **{task.replace("_", " "): keys for task, keys in answers.items()}}
        self.tasks = []

    def light(self, codes):
        return self.display.light(codes / 255)[..., 1] + self.reflected

    def lapse(self):
        return self.rng.random() < self.lapses

    def keys(self, task, look):
        """The keys for one page. `look()` gives the images now on it."""
        self.tasks.append(task)
        if task.startswith("lights"):
            self.reflected = self.room_light * (task == "lights on")
        if task in ("saturation", "cut-off"):
            yield "y" if self.sees_all_squares(look()[0]) else "n"
        elif task.endswith("limit"):
            for _ in range(80):
                if self.sees_all_squares(look()[0]):
                    break
                yield "down" if task == "saturation limit" else "up"
            yield "enter"
        elif task in ("match", "motion", "tableau", "interval"):
            yield from getattr(self, task)(look)
        else:
            keys = self.answers.get(task, "enter")
            yield from [keys] if isinstance(keys, str) else keys

    def sees_all_squares(self, image):
        rows = self.light(image[len(image) // 8 :: len(image) // 4])
        seen = np.abs(rows - rows[:, :1]) > 0.002 * (rows[:, :1] + DARK_LIGHT)
        return bool(((np.diff(seen.astype(int)) == 1).sum(axis=1) == 8).all())

    def imbalance(self, image):
        """The log ratio of the square above the arrow to the other, with their lines fused."""
        middle, quarter = len(image) // 2, image.shape[1] // 4
        left, right = self.light(image[middle : middle + 2, [quarter, 3 * quarter]]).mean(axis=0) + DARK_LIGHT
        arrow_left = (image[-1, quarter] != image[0, 0]).any()
        return np.log(left / right) * (1 if arrow_left else -1)

    def match(self, look):
        """Turns the dial to where the squares look alike this time. In a lapse it confirms at once."""
        alike = self.rng.normal(0, self.noise)
        for up, down in () if self.lapse() else (("right", "left"), ("up", "down")):
            off = self.imbalance(look()[0]) - alike
            key, back = (down, up) if off > 0 else (up, down)
            for _ in range(64):
                yield key
                before, off = off, self.imbalance(look()[0]) - alike
                if abs(off) >= abs(before):
                    yield from [back] if off != before else []
                    break
        yield "enter"

    def drift(self, images):
        """Opponent motion energy: above 0 for rightward. It is about the contrast that carries the motion."""
        profiles = np.array([self.light(image[:2]).mean(axis=0) for image in images[:4]])
        contrast = profiles / profiles.mean(axis=1, keepdims=True) - 1
        bar = np.diff(np.flatnonzero(np.diff(images[0][0].astype(int), axis=0).any(axis=1)))[0]
        phase = np.exp(-1j * np.pi * np.arange(4 * bar) / bar)
        waves = contrast[:, : 4 * bar] @ phase / (2 * bar)
        return -(np.roll(waves, -1) * waves.conj()).imag.mean() / np.abs(waves[1])

    def motion(self, look):
        rightward = self.drift(look()) + self.rng.normal(0, self.drift_noise) > 0
        yield "right" if (self.rng.random() < 0.5 if self.lapse() else rightward) else "left"

    def blotchiness(self, codes):
        """The Weber contrast of two-tone blotches, from the light's spread after the eye's blur."""
        side = codes.shape[-2] // 4
        light = self.light(np.repeat(np.arange(256)[:, None], 3, axis=1))[
            codes[..., : 4 * side, : 4 * side, 1]
        ]
        blurred = light.reshape(*light.shape[:-2], side, 4, side, 4).mean(axis=(-3, -1))
        return 2 * blurred.std(axis=(-2, -1)) / (blurred.mean(axis=(-2, -1)) + DARK_LIGHT)

    def tableau(self, look):
        image = look(320)[0]
        cells = image.reshape(10, 32, 10, 32, 3).swapaxes(1, 2).reshape(100, 32, 32, 3)[:, 2:-2, 2:-2]
        seen = np.flatnonzero(self.blotchiness(cells) > 0.015 * np.exp(self.rng.normal(0, 0.08)))
        if not len(seen):
            yield "n"
            return
        moves = int(self.rng.integers(99)) if self.lapse() else max(seen[0] - 1, 0)
        yield from ["down"] * (moves // 10) + ["right"] * (moves % 10) + ["enter"]

    def interval(self, look):
        first, second = self.blotchiness(np.array(look()[1:4:2])) + self.rng.normal(0, 0.008, 2)
        yield "1" if (self.rng.random() < 0.5 if self.lapse() else first > second) else "2"


class Notebook:
    """Stands in for a record's file, so that a hundred sessions need not each sync a disk."""

    def __init__(self, record=None):
        self.record = record or new_by_eye_record({})
        self.begin = self.checkpoint = lambda **_: None
        self.add = self.record.answers.append


def images_of(task, room=ROOM):
    return [frame.image for frame in task.page.draw(task.number, room) if frame.image is not None]


def sit(observer, writer=None, options=None, pages=2000, press=None):
    """Work through the tasks, or through that many pages of them. Gives the session."""
    session = Session(writer or Notebook(), options or calibration_options())
    go_on(observer, session, pages, press)
    return session


def go_on(observer, session, pages=2000, press=None):
    for _ in range(pages):
        task = session.task
        if task.page is None:
            return
        for key in observer.keys(task.page.task, lambda room=ROOM, task=task: images_of(task, room)):
            task.press(key)
            if press:
                press(key)
        session.settle()


def calibrated(observer, seed, **options):
    """The record of a whole calibration."""
    notebook = Notebook()
    sit(observer, notebook, {**calibration_options(**options), "seed": seed})
    return notebook.record


def true_gamma(display, top=254):
    """That of seven flawless matches, by a search that shares nothing with the product's."""
    codes = np.linspace(0, top, 20_000)
    light = display.light(np.repeat(codes[:, None], 3, axis=1) / 255)[:, 1]
    shares = np.arange(1, 8) / 8
    drive = np.interp(shares, (light - light[0]) / (light[-1] - light[0]), codes) / top
    gammas = np.arange(1, 4, 0.0005)
    return gammas[((drive ** gammas[:, None] - shares) ** 2).sum(axis=1).argmin()]


def true_ratios(display, top=254):
    red, green, blue = display.light(np.eye(3) * top / 255)[:, 1] - display.light(np.zeros(3))[1]
    return np.array([green / red, red / blue])


def contrast_errors(table, display, background=None):
    """log10 of true over intended Weber contrast, from 0.5 % to 50 %, for the look-up's codes."""
    pairs = [table.lookup(contrast, background) for contrast in CONTRASTS]
    front, back = display.light(np.array([[pair.foreground, pair.background] for pair in pairs]) / 255)[
        ..., 1
    ].T
    return np.log10(np.maximum(1 - front / back, 1e-9) / CONTRASTS)


def noisy_bit_errors(calibration, display, background, contrasts=CONTRASTS):
    """The same for the mean light of noisy-bit's patches, on a background of some luminance."""
    grey = display.light(np.repeat(np.arange(256)[:, None], 3, axis=1) / 255)[:, 1]
    patches = background * (1 - np.append(0, contrasts))[:, None, None] * np.ones((128, 128))
    back, *fronts = grey[calibration.noisy_bit(patches, 0, noise="high-pass")[..., 1]].mean(axis=(1, 2))
    return np.log10((1 - np.array(fronts) / back) / contrasts)
