"""Whether a display's steps are fine enough for a grating's threshold."""

from dataclasses import dataclass
from pathlib import Path

from photopic.formats.text.lines import Text, record_heading, section, warning_lines
from photopic.formats.text.summary import failure_lines
from photopic.measure.display_tests.result import dither_doubt
from photopic.measure.record.model import Record
from photopic.measure.record.store import open_record
from photopic.measure.results.analysis import current_fit
from photopic.service.records.viewing import Summary, summarise
from photopic.solvers.contrast.advice import ENOUGH_STEPS, Advice, Grating, advise, pixels_per_degree
from photopic.solvers.contrast.checks import positive
from photopic.solvers.errors import InputError

LIKELY_PITCHES = (0.04, 1.5)  # mm


def _recorded_pitch(record: Record) -> float:
    """A pixel's width in mm, as the screen reported it."""
    screen = record.setup.get("screen", {})
    pitch = screen.get("millimetres", [0])[0] / screen.get("pixels", [1])[0]
    if not LIKELY_PITCHES[0] <= pitch <= LIKELY_PITCHES[1]:
        raise InputError(
            "The record does not give the size of a pixel. Give --pixel-pitch: "
            "the picture's width in mm, divided by its width in pixels."
        )
    return float(pitch)


def _seen(visibility: float) -> str:
    """The paper's two observers differed by a factor of two."""
    verdict = "likely to be seen" if visibility >= 1 else "unlikely to be seen"
    verdict = "borderline" if 0.5 <= visibility < 1 else verdict
    return f"{visibility:.2g} of what a keen observer just sees: {verdict}"


@dataclass(frozen=True)
class Advised:
    summary: Summary
    pitch: float  # mm
    distance: float  # cm
    advice: Advice

    @property
    def pixels_per_degree(self) -> float:
        return pixels_per_degree(self.distance, self.pitch)

    def _methods(self) -> Text:
        advice = self.advice
        for name, enough in advice.enough.items():
            if step := advice.smallest.get(name):
                figures = f"one step is {100 * step:.2g} %, {step / advice.threshold:.2g} times the threshold"
            elif name == "bit-stealing":
                figures = "it needs three calibrated channels that add up to grey"
            else:
                figures = (
                    f"no steps; its noise raises the threshold by {100 * advice.threshold_elevation:.2g} %"
                )
            yield f"{name:<14}{'enough' if enough else 'NOT enough':<12}{figures}"

    def lines(self) -> Text:
        advice = self.advice
        yield from failure_lines(self.summary.assessment)
        yield record_heading(self.summary.path, self.summary.record)
        yield f"Pixels of {self.pitch:.3g} mm at {self.distance:g} cm: {self.pixels_per_degree:.3g} a degree"
        yield f"Predicted threshold: {100 * advice.threshold:.3g} % Michelson contrast (standard observer)"
        yield from section(
            f"A method is enough if it has {ENOUGH_STEPS:g} steps up to threshold", self._methods()
        )
        seen = (f"{name:<14}{_seen(visibility)}" for name, visibility in advice.noise_visibility.items())
        yield from section("The noise of static noisy-bit (dynamic noise shows less)", seen)
        if not any(advice.enough.values()):
            yield "\nNo method is enough here. Sit farther away, and use dynamic high-pass noise."
        yield from warning_lines(filter(None, [dither_doubt(self.summary.record)]))
        yield from warning_lines(one for one in self.summary.assessment.warnings if one.severity != "failed")


def advise_on(
    path: Path, grating: Grating, distance: float, pitch: float | None, white: float | None
) -> Advised:
    """`distance` is in cm, and a pixel's `pitch` in mm. `white` is in cd/m², for a relative record."""
    record = open_record(path)
    fit, pitch = (
        current_fit(record),
        _recorded_pitch(record) if pitch is None else float(positive("pixel pitch", pitch)),
    )
    resolution = pixels_per_degree(float(positive("distance", distance)), pitch)
    return Advised(
        summarise(path, record),
        pitch,
        distance,
        advise(fit, record.bits, record.relative, grating, resolution, white),
    )
