"""What a sitting found, and its words. Each ± is one standard error."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import groupby

from photopic.measure.by_eye.preparation import Preparation


@dataclass(frozen=True)
class StoredMatch:
    share: float
    darker: int
    brighter: int
    code: int
    adjusted: bool = True  # older records do not say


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
    farthest: float = field(default=0.0, kw_only=True)  # of them from the curve, as a share of luminance

    @property
    def used(self) -> list[StoredMatch]:
        """A power law rests on the last round alone, and a free curve on all."""
        latest = {match.share: match for match in self.matches}
        return self.matches if self.method == "curve" else list(latest.values())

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
class Drifts:
    """How the drifting bars were answered."""

    unsettled: int  # tries whose two staircases did not meet
    longest_run: int  # of one key

    @classmethod
    def of(cls, keys: Iterable[str], unsettled: int) -> "Drifts":
        return cls(unsettled, max((len(list(run)) for _, run in groupby(keys)), default=0))


@dataclass(frozen=True)
class ByEye(Preparation):
    responses: dict[str, Response]
    additivity: float  # the channels' sum, as a multiple of grey
    ratios: dict[str, Ratio]
    stripes: str | None  # how the finest steps looked
    screen: dict[str, int] = field(default_factory=dict)  # as in a plan
    sums: list[float] = field(default_factory=list)  # the additivity by each match against coloured lines
    drifts: Drifts | None = None
    flicker_skipped: bool = False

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
            yield f"Seen from {self.distance_cm:g} cm." + f" Display settings: {self.settings}" * bool(
                self.settings
            )
