"""The results of the tasks by eye, in words. Each ± is one standard error."""

from typing import Any

from photopic.solvers.contrast.ambient import why_no_remap

# From the extremes of the sixteen displays in To et al. (2013), section 4.2.
USUAL_RATIOS = {"green/red": (1.5, 6.5), "red/blue": (0.8, 5.0)}
LOOSE_CONTRAST = 0.1  # log units


def _response_line(name: str, found: dict[str, Any]) -> str:
    gamma, count = f"{found['gamma']:.3f} ± {found['gamma_error']:.3f}", len(found["matches"])
    if found["method"] == "curve":
        return f"{name.capitalize()}: a free curve through {count} matches (the nearest gamma is {gamma})"
    return f"{name.capitalize()}: gamma {gamma} (residual {found['residual']:.1e})"


def calibration_lines(results: dict[str, Any], brief: bool = False) -> list[str]:
    responses, codes = results["responses"], results["codes"]
    lines = [_response_line(name, found) for name, found in responses.items() if name == "grey" or not brief]
    if ratios := results["ratios"]:
        listed = (f"{name} {found['ratio']:.2f} ± {found['error']:.2f}" for name, found in ratios.items())
        lines.append(f"Luminance ratios: {', '.join(listed)}")
    on_white, on_half = responses["grey"]["contrast_errors"]
    lines.append(f"Low contrasts: ± {on_white:.3f} log unit on white, ± {on_half:.3f} on half of white")
    if brief:
        return lines
    return [
        *lines,
        "Each ± is one standard error. Black is taken as no light, which overstates contrast on dark greys.",
        f"Codes {codes['low']} to {codes['top']} are calibrated; use none outside.",
        f"Seen from {results['distance_cm']:g} cm. Display settings: {results['settings'] or 'not noted'}",
    ]


def calibration_warnings(results: dict[str, Any]) -> list[str]:
    warnings = [
        f"Some squares of the {end} test stayed invisible, so contrasts near "
        f"{'white' if end == 'saturation' else 'black'} may be wrong."
        for end in results["faults"]
    ]
    for name, found in results["responses"].items():
        if found["slips"]:
            warnings.append(
                f"{found['slips']} of the {name} matches disagree with the rest. Calibrate again."
            )
    if (loosest := max(results["responses"]["grey"]["contrast_errors"])) > LOOSE_CONTRAST:
        warnings.append(
            f"The matches leave low contrasts uncertain by {loosest:.2f} log unit. Check with a meter."
        )
    for name, found in results["ratios"].items():
        lowest, highest = USUAL_RATIOS[name]
        if not lowest <= found["ratio"] <= highest:
            warnings.append(
                f"The ratio {name} lies outside the usual {lowest:g} to {highest:g}. Calibrate again."
            )
    if results["additivity"] != 1:
        warnings.append(
            f"Red, green and blue add up to {results['additivity']:.2f} times grey. For low contrasts use "
            "noisy-bit, since bit-stealing may be far off. For grey stimuli, export with --axis grey."
        )
    if not results["ratios"]:
        warnings.append("The channels' ratios were left out, so only grey is calibrated.")
    if results["stripes"] == "reversed":
        warnings.append("The bit-stealing stripes looked out of order. Use noisy-bit, and not bit-stealing.")
    return warnings


def why_no_room_remap(found: dict[str, Any]) -> str | None:
    """`found` is a record's result on room light."""
    if found["share"] <= 0:
        seen = "Black read no brighter" if found["method"] == "meter" else "The threshold was no higher"
        return (
            f"{seen} with the lights on, so no reflected light was found, and the remap changes nothing. "
            "That is usual for a matt screen in a dim room."
        )
    return why_no_remap(found["pedestal"], found["share"])


def room_light_lines(found: dict[str, Any], relative: bool) -> list[str]:
    absolute = "" if relative else f", or {found['luminance']:.3g} cd/m²"
    lines = [
        f"Reflected: {100 * found['share']:.2g} ± {100 * found['error']:.2g} % of the display's range"
        f"{absolute} ({found['method']}; the remap's pedestal is {found['pedestal']:g})"
    ]
    if reason := why_no_room_remap(found):
        lines.append(reason)
    elif found["share"] < 2 * found["error"]:
        lines.append("That is within two standard errors of none, so the remap may do no good.")
    return lines
