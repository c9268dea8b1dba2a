"""The advisor's answer in words."""

from photopic.cli.terminal import out
from photopic.measure.record.model import Record
from photopic.solvers.contrast.advice import ENOUGH_STEPS, Advice
from photopic.solvers.errors import InputError

LIKELY_PITCHES = (0.04, 1.5)  # mm


def recorded_pitch(record: Record) -> float:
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
    verdict = (
        "likely to be seen"
        if visibility >= 1
        else "borderline"
        if visibility >= 0.5
        else "unlikely to be seen"
    )
    return f"{visibility:.2g} of what a keen observer just sees: {verdict}"


def print_advice(advice: Advice) -> None:
    out.print(f"Predicted threshold: {100 * advice.threshold:.3g} % Michelson contrast (standard observer)")
    out.print(f"\nA method is enough if it has {ENOUGH_STEPS:g} steps up to threshold", style="bold")
    for name, enough in advice.enough.items():
        if step := advice.smallest.get(name):
            figures = f"one step is {100 * step:.2g} %, {step / advice.threshold:.2g} times the threshold"
        elif name == "bit-stealing":
            figures = "it needs three calibrated channels that add up to grey"
        else:
            figures = f"no steps; its noise raises the threshold by {100 * advice.threshold_elevation:.2g} %"
        out.print(f"  {name:<14}{'enough' if enough else 'NOT enough':<12}{figures}")
    out.print("\nThe noise of static noisy-bit (dynamic noise shows less)", style="bold")
    for name, visibility in advice.noise_visibility.items():
        out.print(f"  {name:<14}{_seen(visibility)}")
    if not any(advice.enough.values()):
        out.print("\nNo method is enough here. Sit farther away, and use dynamic high-pass noise.")
