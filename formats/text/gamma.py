"""The gamma that people quote, with how well it describes the display."""

import numpy as np

from photopic.formats.text.lines import Text
from photopic.measure.by_eye.result import BY_EYE
from photopic.measure.record.model import Record
from photopic.measure.results.failure import FAILURE
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.gamma.curve import RampFit
from photopic.solvers.gamma.power_law import PowerLaw, nearest_power_law

CLOSE = 0.01  # of the range, which is also what `check` allows a table to be off by


def method_text(ramp: RampFit) -> str:
    """A formula's exponent goes with its gain, and is not the gamma of a plain power law."""
    if "gain" in ramp.parameters:
        return "{} (gain {gain:.2f}, exponent {gamma:.2f})".format(ramp.method, **ramp.parameters)
    return ramp.method


def power_laws(record: Record, fit: Characterisation) -> dict[str, PowerLaw]:
    """Grey's comes first. By eye they are those of the matches, over the codes that were calibrated."""
    names = sorted(fit.ramps, key=lambda name: name != "grey")
    if eye := record.results.get(BY_EYE):
        drive = np.arange(eye.codes.low, eye.codes.top + 1) / record.top
        return {
            name: PowerLaw.against(eye.responses[name].gamma, fit.ramps[name].curve.share(drive))
            for name in names
            if name in eye.responses
        }
    return {name: nearest_power_law(fit.ramps[name].curve.share(np.linspace(0, 1, 256))) for name in names}


def exponents_text(laws: dict[str, PowerLaw]) -> str:
    each = ", ".join(f"{name} {law.gamma:.2f}" for name, law in laws.items() if name != "grey")
    if "grey" not in laws:
        return each
    return f"{laws['grey'].gamma:.2f} for grey" + f" ({each})" * bool(each)


def misfit_text(laws: dict[str, PowerLaw]) -> str:
    return f"{float(f'{100 * max(law.worst for law in laws.values()):.2g}'):g} % of the range"


def gamma_lines(record: Record, fit: Characterisation) -> Text:
    laws = power_laws(record, fit)
    caveat = ", not to be quoted" if record.results.get(FAILURE) else "" if record.fit else ", so far"
    yield f"Gamma {exponents_text(laws)}{caveat}."
    what = "That is the exponent of the nearest power law"
    if eye := record.results.get(BY_EYE):
        what += f" over codes {eye.codes.low} to {eye.codes.top}"
        if all(eye.responses[name].method == "power law" for name in laws):
            yield f"{what}, and the table is made from it."  # so its distance from the curve says nothing
            return
    if max(law.worst for law in laws.values()) <= CLOSE:
        yield f"{what}, which fits to within {misfit_text(laws)}."
    else:
        yield f"{what}, which is off by up to {misfit_text(laws)}: it cannot take the table's place."
