"""The whole calibration by eye, and the fit that it gives."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from photopic.measure.by_eye import stimuli
from photopic.measure.by_eye.matching import ResponseCurve, measure_additivity, measure_response
from photopic.measure.by_eye.motion import MOTION_INTRODUCTION, find_balance
from photopic.measure.by_eye.pages import Page, Task, still
from photopic.measure.by_eye.preparation import prepare
from photopic.measure.by_eye.result import ByEye, Ratio
from photopic.solvers.by_eye.matches import CodeRange
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.contrast.bit_stealing import bit_stealing_table, channel_weights
from photopic.solvers.gamma.curve import Curve, RampFit
from photopic.solvers.samples import CHANNELS

TOP = 255
PAIRS = (("green", "red"), ("red", "blue"))  # the brighter of each is varied
STRIPES_BELOW_TOP = 4  # codes, so that every increment fits

NOT_ADDITIVE = Page(
    "not additive",
    "3. Red, green and blue do not add up to grey",
    "This display probably has a white subpixel or a white segment. Grey is calibrated, which is all that "
    "noisy-bit needs. For colours, each channel needs seven matches of its own, about five minutes more.",
    "Enter: match each channel     G: finish with grey alone",
    {"enter": True, "g": False},
)


@dataclass(frozen=True)
class Outcome:
    fit: Characterisation
    result: ByEye
    room_light_next: bool


def _ratios(
    responses: dict[str, ResponseCurve], codes: CodeRange, rng: np.random.Generator
) -> Task[dict[str, Ratio]]:
    """Of the channels at their fullest. With one gamma this is the paper's (fixed / matched) ** gamma."""
    ratios = {}
    yield MOTION_INTRODUCTION
    for varied, fixed in PAIRS:
        balance = yield from find_balance(fixed, varied, codes, rng)
        if balance is None:
            return {}
        # Neighbouring reversals are not independent, so the six count as three.
        matched, spread = np.mean(balance.reversals), np.std(balance.reversals, ddof=1) / 3**0.5
        held = responses.get(fixed, responses["grey"]).at(balance.fixed, codes)
        around = responses.get(varied, responses["grey"]).at(matched + spread * np.array([-1, 0, 1]), codes)
        low, middle, high = np.maximum(around, 1e-6)
        error = held / middle * (high - low) / (2 * middle)
        ratios[f"{varied}/{fixed}"] = Ratio(
            float(held / middle), float(error), balance.fixed, balance.reversals
        )
    return ratios


def make_fit(
    responses: dict[str, ResponseCurve], ratios: dict[str, Ratio], codes: CodeRange, sum_at: tuple[int, float]
) -> Characterisation:
    """Relative luminance: black is 0 and white 1. `sum_at` is what `measure_additivity` found."""
    spans = {"grey": 1.0}
    if ratios:
        weights = channel_weights(ratios["green/red"].ratio, ratios["red/blue"].ratio)
        code, additivity = sum_at
        if additivity != 1:
            summed = weights @ [responses[name].at(code, codes) for name in CHANNELS]
            weights = weights * additivity * responses["grey"].at(code, codes) / summed
        spans = {**dict(zip(CHANNELS, weights.tolist(), strict=True)), **spans}
    ramps = {}
    for name, span in spans.items():
        found = responses.get(name, responses["grey"])
        light = span * found.at(np.arange(16 * TOP + 1) / 16, codes)
        reason = f"from {len(found.matches)} matches by eye" if name in responses else "taken to follow grey"
        parameters = {"gamma": found.gamma} if found.method == "power law" else {}
        residual = span * (found.residual / 7) ** 0.5
        ramps[name] = RampFit(Curve(light), found.method, reason, parameters, residual)
    return Characterisation(np.array([np.nan, 0.0, np.nan]), ramps, None)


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


def calibrate(seed: int, screen: dict[str, Any], per_channel: bool, curve: bool) -> Task[Outcome]:
    rng = np.random.default_rng(seed)
    prepared = yield from prepare(screen)
    codes = prepared.codes
    responses = {"grey": (yield from measure_response("grey", codes, curve, rng))}
    sum_at = yield from measure_additivity(responses["grey"], codes, rng)
    additive = sum_at[1] == 1
    if not additive and not per_channel:
        per_channel = yield NOT_ADDITIVE
    for name in CHANNELS if per_channel else ():
        responses[name] = yield from measure_response(name, codes, responses["grey"].method == "curve", rng)
    order: str | None = "again"
    while order == "again":
        ratios = (yield from _ratios(responses, codes, rng)) if additive or per_channel else {}
        fit = make_fit(responses, ratios, codes, sum_at)
        order = (yield _stripes_page(fit, codes)) if ratios else None
    results = ByEye(
        **vars(prepared), responses=dict(responses), additivity=sum_at[1], ratios=ratios, stripes=order
    )
    room_light_next = yield Page(
        "result",
        "The result: Enter keeps it",
        "\n".join([*results.lines(brief=True), *map(str, results.findings())])
        + "\n\nIf the room will be lit during experiments, two more minutes measure the reflections.",
        "Enter: finish     R: measure the room light",
        {"enter": False, "r": True},
    )
    return Outcome(fit, results, room_light_next)
