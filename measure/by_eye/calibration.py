"""The whole calibration by eye, and the fit that it gives."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from photopic.measure.by_eye import stimuli
from photopic.measure.by_eye.additivity import ChannelSum, measure_additivity
from photopic.measure.by_eye.estimates import ByEye, Drifts, Ratio
from photopic.measure.by_eye.faults import RATIOS, SUM, Fault, first_fault
from photopic.measure.by_eye.matching import ResponseCurve, measure_response
from photopic.measure.by_eye.motion import DriftLog, Skipped, find_balance, introduce
from photopic.measure.by_eye.pages import Page, Task, still
from photopic.measure.by_eye.preparation import Preparation, prepare
from photopic.measure.by_eye.result import doubts
from photopic.solvers.by_eye.matches import CodeRange
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.contrast.bit_stealing import bit_stealing_table, channel_weights
from photopic.solvers.gamma.curve import Curve, RampFit
from photopic.solvers.samples import CHANNELS

TOP = 255
TASKS = ("grey", SUM, *CHANNELS, RATIOS)
PAIRS = (("green", "red"), ("red", "blue"))  # the brighter of each is varied
STRIPES_BELOW_TOP = 4  # codes, so that every increment fits

NOT_ADDITIVE = Page(
    "not additive",
    "3. Red, green and blue do not add up to grey",
    "This display probably has a white subpixel or a white segment. Grey is calibrated, which is all that "
    "noisy-bit needs. For colours, each channel needs seven matches of its own, about five minutes more, "
    "and then the step that flickers.",
    "Enter: match each channel     G: finish with grey alone",
    {"enter": True, "g": False},
)


@dataclass(frozen=True)
class Method:
    per_channel: bool
    curve: bool
    cross_checks: bool  # a sitting that an older release began has none, and must go on as it began


@dataclass(frozen=True)
class Outcome:
    fit: Characterisation
    result: ByEye
    room_light_next: bool


@dataclass(frozen=True)
class Progress:
    """What the tasks so far have found."""

    prepared: Preparation
    responses: dict[str, ResponseCurve] = field(default_factory=dict)
    summed: ChannelSum = ChannelSum(TOP, 1.0, [])  # noqa: RUF009  # it is frozen
    ratios: dict[str, Ratio] = field(default_factory=dict)
    drifts: Drifts | None = None
    flicker_skipped: bool = False

    def response(self, name: str) -> ResponseCurve:
        return self.responses.get(name, self.responses["grey"])

    def result(self, stripes: str | None = None) -> ByEye:
        return ByEye(
            **vars(self.prepared),
            responses=dict(self.responses),
            additivity=self.summed.additivity,
            sums=self.summed.sums,
            ratios=self.ratios,
            drifts=self.drifts,
            stripes=stripes,
            flicker_skipped=self.flicker_skipped,
        )

    def _spans(self) -> dict[str, float]:
        if not self.ratios:
            return {"grey": 1.0}
        weights = channel_weights(self.ratios["green/red"].ratio, self.ratios["red/blue"].ratio)
        if self.summed.additivity != 1:
            grey, *channels = (
                self.response(name).at(self.summed.code, self.prepared.codes) for name in ("grey", *CHANNELS)
            )
            weights = weights * self.summed.additivity * grey / (weights @ channels)
        return {**dict(zip(CHANNELS, weights.tolist(), strict=True)), "grey": 1.0}

    def fit(self) -> Characterisation:
        """Relative luminance: black is 0 and white 1."""
        ramps = {}
        for name, span in self._spans().items():
            found = self.response(name)
            light = span * found.at(np.arange(16 * TOP + 1) / 16, self.prepared.codes)
            own = name in self.responses
            reason = f"from {len(found.used)} matches by eye" if own else "taken to follow grey"
            parameters = {"gamma": found.gamma} if found.method == "power law" else {}
            residual = span * (found.residual / 7) ** 0.5
            ramps[name] = RampFit(Curve(light), found.method, reason, parameters, residual)
        return Characterisation(np.array([np.nan, 0.0, np.nan]), ramps, None)


def _ratios(found: Progress, log: DriftLog, rng: np.random.Generator) -> Task[dict[str, Ratio]]:
    """Of the channels at their fullest. With one gamma this is the paper's (fixed / matched) ** gamma."""
    ratios, codes = {}, found.prepared.codes
    yield from introduce()
    for varied, fixed in PAIRS:
        balance = yield from find_balance(fixed, varied, codes, log, rng)
        if balance is None:
            return {}
        # Neighbouring reversals are not independent, so the six count as three.
        matched, spread = np.mean(balance.reversals), np.std(balance.reversals, ddof=1) / 3**0.5
        held = found.response(fixed).at(balance.fixed, codes)
        around = found.response(varied).at(matched + spread * np.array([-1, 0, 1]), codes)
        low, middle, high = np.maximum(around, 1e-6)
        error = held / middle * (high - low) / (2 * middle)
        ratios[f"{varied}/{fixed}"] = Ratio(
            float(held / middle), float(error), balance.fixed, balance.reversals
        )
    return ratios


def _do(task: str, found: Progress, method: Method, rng: np.random.Generator) -> Task[Progress]:
    """One of TASKS, unless what was found before leaves it out."""
    codes, curve = found.prepared.codes, method.curve
    additive, channels_begun = found.summed.additivity == 1, len(found.responses) > 1
    if task == SUM:
        summed = yield from measure_additivity(found.responses["grey"], codes, method.cross_checks, rng)
        return replace(found, summed=summed)
    if task == RATIOS:
        if not (additive or channels_begun):
            return found
        try:
            ratios = yield from _ratios(found, log := DriftLog(), rng)
        except Skipped:
            return replace(found, flicker_skipped=True)
        return replace(found, ratios=ratios, drifts=Drifts.of(log.keys, log.unsettled))
    if task in CHANNELS:
        offered = task == CHANNELS[0] and not additive
        if not (method.per_channel or channels_begun or (offered and (yield NOT_ADDITIVE))):
            return found
        curve = found.responses["grey"].method == "curve"
    response = yield from measure_response(task, codes, curve, method.cross_checks, rng)
    return replace(found, responses={**found.responses, task: response})


def _fault_page(fault: Fault) -> Page:
    """Enter does not repeat, or a sitting with no other key would never end."""
    keys, choices = "R: repeat it now", {"r": "again", "enter": "keep"}
    if fault.task != "grey":
        keys, choices = f"{keys}     G: finish with grey alone", {**choices, "g": "grey"}
    text = f"{fault.evidence}\n\n{fault.remedy} The tasks before it are kept."
    return Page(
        "unusable", "These answers cannot be used", text, f"{keys}     Enter: finish as failed", choices
    )


def _stripes_page(fit: Characterisation, codes: CodeRange) -> Page:
    table, grey = bit_stealing_table(fit, TOP), codes.top - STRIPES_BELOW_TOP
    darkest, brightest = fit.luminance(np.array([[grey] * 3, [grey + 1] * 3]) / TOP)
    shown = table.codes[(table.luminance > darkest - 1e-9) & (table.luminance < brightest + 1e-9)]
    return Page(
        "stripes",
        "5. The order of the finest steps",
        "These stripes should brighten very slightly from left to right. It is normal to see no steps. "
        "Ignore faint tints. Is any stripe clearly darker than the one to its left?",
        "N: no     Y: yes, and I will repeat the drifting bars     K: yes, but keep the result",
        {"n": "in order", "y": "again", "k": "reversed"},
        still(lambda _, room: stimuli.stripes(shown, room)),
        surround=codes.top - 40,
        ink=0,
    )


def _result_page(found: ByEye) -> Page:
    return Page(
        "result",
        "The result: Enter keeps it",
        "\n".join([*found.lines(brief=True), *map(str, doubts(found))])
        + "\n\nIf the room will be lit during experiments, two more minutes measure the reflections.",
        "Enter: finish     R: measure the room light",
        {"enter": False, "r": True},
    )


def calibrate(seed: int, screen: dict[str, Any], method: Method) -> Task[Outcome]:
    """Each task is judged as it ends, while it can still be repeated alone."""
    rng = np.random.default_rng(seed)
    found, stripes = Progress((yield from prepare(screen))), None
    before: list[Progress] = []  # what was known as each task began
    while len(before) < len(TASKS):
        before.append(found)
        found = yield from _do(TASKS[len(before) - 1], found, method, rng)
        again = None
        if fault := first_fault(found.result(), found.fit()):
            choice = yield _fault_page(fault)
            if choice == "keep":
                return Outcome(found.fit(), found.result(), room_light_next=False)
            if choice == "grey":
                found = before[TASKS.index(fault.task)]
                break
            again = fault.task
        elif (
            found.ratios and (stripes := (yield _stripes_page(found.fit(), found.prepared.codes))) == "again"
        ):
            again, stripes = RATIOS, None
        if again:
            *before, found = before[: TASKS.index(again) + 1]
    result = found.result(stripes)
    return Outcome(found.fit(), result, (yield _result_page(result)))
