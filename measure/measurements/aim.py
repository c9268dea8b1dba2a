"""The first readings of a run: whether the meter sees the patches, and what else would spoil the night."""

from dataclasses import dataclass, replace

import numpy as np

from photopic.measure.measurements import memory, opening
from photopic.measure.measurements.drift import reference_patches
from photopic.measure.measurements.opening import Noise, Opening
from photopic.measure.measurements.ramps import along
from photopic.measure.record.model import Reading, Record, Step, as_samples
from photopic.measure.scheduler import BLACK, LEAD_IN, RunStopped, Scheduler
from photopic.solvers.arrays import Floats
from photopic.solvers.channels import CABLE, SWAPPED, channel_findings, dark_channels, wrong_hues
from photopic.solvers.finding import Finding, listed
from photopic.solvers.repeatability import resolution_of
from photopic.solvers.samples import CHANNELS

STEP = Step("sight")
# White comes first: a Minolta meter may leave remote mode if its first reading is dark.
SHORT_LOOK = ("white", "black", *CHANNELS)
LOOK = ("white", "mid-grey", "black", "mid-grey", *CHANNELS, "mid-grey", "mid-grey")
REPEATS = 7  # of a patch, for its noise
QUIET = 0.003  # of a reading
QUIET_BLACK = 0.0002  # of white
NOISE_REPEATS = {"mid-grey": 20, "black": 10}  # once there is a sign of noise
DIM = 10.0  # cd/m²: with a darker white, many meters are near their limit
LIT_ROOM = 1.1  # white over black, at the least, on a projector's screen with the lights on
ADVICE = "Check that the meter is uncapped and aimed at the middle of the measured screen, and the room dark."


class NotSeen(RunStopped):
    """The meter does not see the patches."""


def sees_patches(white: float, black: float) -> bool:
    """Whether white reads clearly brighter than black, in cd/m²."""
    return not white < 1.5 * black + 0.05


@dataclass(frozen=True)
class Look:
    names: tuple[str, ...]
    readings: list[Reading]

    def Y(self, *names: str) -> Floats:
        pairs = zip(self.names, self.readings, strict=True)
        return np.array([reading.luminance for name, reading in pairs if name in names])

    @property
    def primaries(self) -> Floats:
        """Rows of XYZ above black."""
        black, *each = (as_samples([self.readings[self.names.index(name)]]).XYZ[0] for name in SHORT_LOOK[1:])
        return np.asarray(np.array(each) - np.nan_to_num(black))

    @property
    def dark(self) -> list[str]:
        """Those that the fit too will surely find dark."""
        return list(dark_channels(2 * self.primaries[:, 1], float(np.ptp(self.Y("white", "black"))), 0.0))

    def rounding(self, Y: float) -> float:
        """The meter's last digit at a luminance."""
        return float(resolution_of(self.Y(*self.names)).step(Y))


def _look(scheduler: Scheduler, names: tuple[str, ...]) -> Look:
    top = scheduler.record.top
    patches = reference_patches(top) | {name: along(name, top) for name in CHANNELS}
    return Look(names, [scheduler.take(patches[name], STEP) for name in names])


def _unlike_a_primary(look: Look) -> str | None:
    white, black = look.Y("white", "black")
    shares = zip(CHANNELS, (look.Y(*CHANNELS) - black) / (white - black), strict=True)
    return next((name for name, share in shares if not -0.02 < share < 1.5), None)


def _check(look: Look) -> Look:
    white, black = look.Y("white", "black")
    if not sees_patches(white, black):
        raise NotSeen(
            f"The meter does not see the patches: white reads {white:.4g} cd/m² and black {black:.4g}. "
            + ADVICE
        )
    if name := _unlike_a_primary(look):
        raise NotSeen(
            f"The meter does not see the patches as shown: {name} reads {look.Y(name)[0]:.4g} cd/m², black "
            f"{black:.4g} and white {white:.4g}. {ADVICE}"
        )
    return look


def check_aim(scheduler: Scheduler) -> Look:
    """Stop now rather than in the morning if the meter is capped, off the patch or on another screen."""
    return _check(_look(scheduler, SHORT_LOOK))


def _scatter(values: Floats) -> float:
    """A standard deviation from second differences, which drift and a slow fade hardly move."""
    return float(np.nan_to_num(np.sqrt(np.mean(np.diff(values, 2) ** 2) / 6)))


def _noise(scheduler: Scheduler, look: Look) -> Noise:
    """Too few readings for a fit, but enough to tell noise from a change."""
    greys, blacks = (_look(scheduler, (name,) * count).readings[2:] for name, count in NOISE_REPEATS.items())
    x, y, Y = np.array([one.xyY for one in greys]).T
    floor = max(_scatter(np.array([one.luminance for one in blacks])), look.rounding(0.0) / 2)
    rest = np.delete(Y, np.abs(Y - np.median(Y)).argmax())
    Y = rest if np.abs(Y - rest.mean()).max() > 4 * rest.std() else Y  # one wild reading is a glitch
    grey, white = max(float(np.median(Y)), 1e-9), float(look.Y("white")[0])
    _, (squares,), *_ = np.polyfit(np.arange(len(Y)), Y, 2, full=True)  # about any drift
    share = float(np.sqrt(max(squares / (len(Y) - 3) - floor**2, 0))) / grey
    noisy = share > QUIET or floor > QUIET_BLACK * white
    return Noise(share, floor, max(_scatter(x), _scatter(y))) if noisy else Noise()


def _with_memory(scheduler: Scheduler, look: Look, found: Opening) -> tuple[Opening, bool]:
    """For a look whose greys differ. Also whether they may do so by noise."""
    repeats = _look(scheduler, ("mid-grey",) * REPEATS).Y("mid-grey")
    grey = float(np.median(repeats))
    # A long memory shows in the first repeats too, so those count only if the last agree with them.
    scatter = min(_scatter(repeats[1:]), 5 * _scatter(repeats[-5:]))
    noise = max(6 * scatter, 1.5 * look.rounding(grey))
    spread = float(np.ptp(look.Y("mid-grey")))
    if spread > noise:  # it may have been a glitch
        spread = min(spread, memory.spread_of_greys(scheduler)[0])
    if spread > max(memory.ALIKE * grey, noise):
        cure = memory.find_cure(scheduler, memory.spread_of_greys, spread, noise)
        found = replace(found, memory=spread / max(grey, 1e-9), cure=cure)
    return found, scatter > QUIET * grey / 2


def _with_hidden_memory(scheduler: Scheduler, found: Opening) -> Opening:
    """Single readings of a noisy rig may show neither its memory, nor that a cure has left some."""
    spread, grey = memory.averaged_spread(scheduler)
    error = found.noise.relative(grey) * grey * np.sqrt(2 / memory.ROUNDS)
    limit = max(memory.ALIKE * grey, 3 * error)
    if spread <= limit or memory.averaged_spread(scheduler)[0] <= limit:
        return found
    cure = memory.find_cure(scheduler, memory.averaged_spread, spread, 2.5 * error)
    memory.apply_cure(scheduler, cure)
    return replace(found, memory=max(found.memory, spread / max(grey, 1e-9)), cure=cure)


def _examine(scheduler: Scheduler, found: Opening) -> tuple[Opening, Look]:
    look = _look(scheduler, LOOK)
    greys, every = look.Y("mid-grey"), look.Y(*LOOK)
    rounding = look.rounding(float(greys.max()))
    alike, noisy = np.ptp(greys) <= memory.ALIKE * greys.min() + rounding, False
    if sees_patches(every.max(), every.min()) and not alike:
        found, noisy = _with_memory(scheduler, look, found)
        if found.memory and not found.cure:
            return found, look
        memory.apply_cure(scheduler, found.cure)
        look = _look(scheduler, SHORT_LOOK)
    if _check(look).Y("white")[0] < DIM or noisy:
        found = replace(found, noise=_noise(scheduler, look))
    if noisy and found.noise != Noise():
        found = _with_hidden_memory(scheduler, found)
    return found, look


def _with_channels(scheduler: Scheduler, look: Look, found: Opening, accept: bool) -> Opening:
    if not (look.dark or wrong_hues(look.primaries)):
        return found
    record = scheduler.record
    again = look if scheduler.by_hand else check_aim(scheduler)
    found = replace(found, dark=[name for name in look.dark if name in again.dark])
    for finding in channel_findings(again.primaries, tuple(found.dark)):
        if finding.kind == SWAPPED and wrong_hues(look.primaries) and not accept:
            advice = f"{finding.advice} If that is meant, `resume --accept-change` goes on."
            return replace(found, refusal=replace(finding, advice=advice, severity="failed"))
        if found.dark and len(record.targets) > len(record.searches):
            if not accept:
                message = f"Target colours need all three channels, and {listed(found.dark)} gave no light."
                advice = f"{CABLE} If that is meant, `resume --accept-change` goes on without the targets."
                return replace(found, refusal=Finding(finding.kind, message, advice, "failed"))
            del record.targets[len(record.searches) :]
            scheduler.log("note", "The target colours are left out, since they need all three channels.")
        scheduler.log("note", finding.message)
    return found


def has_begun(record: Record) -> bool:
    """Whether its run got beyond the first look."""
    return any(one.step not in (STEP, memory.STEP, LEAD_IN) for one in record.readings)


def measure(scheduler: Scheduler, *, accept: bool = False) -> None:
    """Cure what can be cured, and stop for the rest. `accept` is for swapped and dark channels."""
    record, before = scheduler.record, opening.of(scheduler.record)
    found = Opening(before.memory * bool(before.cure), before.cure, before.noise)
    memory.apply_cure(scheduler, found.cure)
    with scheduler.uninterrupted():
        found, look = (found, check_aim(scheduler)) if scheduler.by_hand else _examine(scheduler, found)
    incurable = bool(found.memory and not found.cure)
    if not incurable:
        found = _with_channels(scheduler, look, found, accept or has_begun(record))
    refusal = opening.memory_finding(found) if incurable else found.refusal
    # What stops an addition does not undo the calibration that the record has.
    if not (refusal and record.fit):
        record.results.set(opening.RESULT, None if found == Opening() else found)
    if refusal:
        raise RunStopped(str(refusal))
    if found.cure != before.cure:
        scheduler.log("note", opening.memory_finding(found).message)
    if found.noise != Noise():
        share = found.noise.relative(float(look.Y("white")[0]) / 4)
        scheduler.log("note", f"The rig is noisy: repeats of mid-grey differ by {100 * share:.2g} % (RMS).")


def try_rig(scheduler: Scheduler, *, accept: bool = False) -> None:
    """Before the room is dark. Whatever looks wrong is examined at once, and may then stop the run."""
    record, settle = scheduler.record, scheduler.settle
    known = record.results.get(opening.RESULT)
    memory.apply_cure(scheduler, opening.of(record).cure)
    look = _look(scheduler, SHORT_LOOK)
    white, black = look.Y("white", "black")
    seen = white > LIT_ROOM * black + 0.05 and _unlike_a_primary(look) is None
    if not seen or look.dark or wrong_hues(look.primaries):
        measure(scheduler, accept=accept)
        # What passed for noise or memory may have been the lights, or someone walking past.
        record.results.set(opening.RESULT, known)
        scheduler.settle = settle


def latest(record: Record, name: str) -> float:
    """The luminance of white, black or a primary, as the latest look found it."""
    code = BLACK if name == "black" else along("grey" if name == "white" else name, record.top)
    return next(one.luminance for one in reversed(record.in_steps(STEP)) if one.code(record.top) == code)
