"""The result of a calibration by eye, and its words. Each ± is one standard error."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from photopic.measure.by_eye.preparation import Preparation
from photopic.measure.record.model import Record
from photopic.measure.record.results import ResultKey
from photopic.solvers.finding import Finding

# From the extremes of the sixteen displays in To et al. (2013), section 4.2.
USUAL_RATIOS = {"green/red": (1.5, 6.5), "red/blue": (0.8, 5.0)}
LOOSE_CONTRAST = 0.1  # log units


@dataclass(frozen=True)
class StoredMatch:
    share: float
    darker: int
    brighter: int
    code: int


@dataclass(frozen=True)
class Response:
    """How one channel, or grey, rises."""

    method: str  # "power law" or "curve"
    gamma: float  # of the seven matches, whichever the method
    gamma_error: float
    residual: float
    contrast_errors: tuple[float, float]  # log units, on white and on half of white
    slips: int  # matches that stay far from the curve
    matches: list[StoredMatch]

    def line(self, name: str) -> str:
        gamma, count = f"{self.gamma:.3f} ± {self.gamma_error:.3f}", len(self.matches)
        if self.method == "curve":
            return f"{name.capitalize()}: a free curve through {count} matches (the nearest gamma is {gamma})"
        return f"{name.capitalize()}: gamma {gamma} (residual {self.residual:.1e})"


@dataclass(frozen=True)
class Ratio:
    """Of two channels' luminance at their fullest, from the codes at which they were equally bright."""

    ratio: float
    error: float
    fixed: int
    reversals: list[int]


@dataclass(frozen=True)
class ByEye(Preparation):
    responses: dict[str, Response]
    additivity: float  # the channels' sum, as a multiple of grey
    ratios: dict[str, Ratio]
    stripes: str | None  # how the finest steps looked
    screen: dict[str, int] = field(default_factory=dict)  # as in a plan

    def lines(self, brief: bool = False) -> Iterator[str]:
        yield from (one.line(name) for name, one in self.responses.items() if name == "grey" or not brief)
        if self.ratios:
            listed = (f"{name} {found.ratio:.2f} ± {found.error:.2f}" for name, found in self.ratios.items())
            yield f"Luminance ratios: {', '.join(listed)}"
        on_white, on_half = self.responses["grey"].contrast_errors
        yield f"Low contrasts: ± {on_white:.3f} log unit on white, ± {on_half:.3f} on half of white"
        if not brief:
            yield "Each ± is one standard error."
            yield "Black is taken as no light, which overstates contrast on dark greys."
            yield f"Codes {self.codes.low} to {self.codes.top} are calibrated; use none outside."
            yield f"Seen from {self.distance_cm:g} cm. Display settings: {self.settings or 'not noted'}"

    def findings(self) -> Iterator[Finding]:
        for end in self.faults:
            near = "white" if end == "saturation" else "black"
            message = (
                f"Some squares of the {end} test stayed invisible, so contrasts near {near} may be wrong."
            )
            yield Finding("clipped", message, "Adjust the display's brightness and contrast.")
        for name, found in self.responses.items():
            if found.slips:
                message = f"{found.slips} of the {name} matches disagree with the rest."
                yield Finding("matches", message, "Calibrate again.")
        if (loosest := max(self.responses["grey"].contrast_errors)) > LOOSE_CONTRAST:
            message = f"The matches leave low contrasts uncertain by {loosest:.2f} log unit."
            yield Finding("matches", message, "Check with a meter.")
        for name, one in self.ratios.items():
            lowest, highest = USUAL_RATIOS[name]
            if not lowest <= one.ratio <= highest:
                message = f"The ratio {name} lies outside the usual {lowest:g} to {highest:g}."
                yield Finding("ratios", message, "Calibrate again.")
        if self.additivity != 1:
            yield Finding(
                "channel-sum",
                f"Red, green and blue add up to {self.additivity:.2f} times grey.",
                "For low contrasts use noisy-bit, since bit-stealing may be far off. For grey stimuli, "
                "export with --axis grey.",
            )
        if not self.ratios:
            message = "The channels' ratios were left out, so only grey is calibrated."
            yield Finding("ratios", message, "Use grey stimuli alone.")
        if self.stripes == "reversed":
            message = "The bit-stealing stripes looked out of order."
            yield Finding("stripes", message, "Use noisy-bit, and not bit-stealing.")


BY_EYE = ResultKey("by_eye", ByEye)


def lines(record: Record) -> Iterable[str]:
    return found.lines() if (found := record.results.get(BY_EYE)) else ()


def findings(record: Record) -> Iterator[Finding]:
    if found := record.results.get(BY_EYE):
        yield from found.findings()
        yield Finding("by-eye", "It was made by eye.", "Use it for relative luminance only.")


def screen_settings(record: Record) -> dict[str, int]:
    return found.screen if (found := record.results.get(BY_EYE)) else {}
