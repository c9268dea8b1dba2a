"""Answers that cannot be used: those that were not adjusted, disagree, or give what no display can do."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from photopic.measure.by_eye.estimates import ByEye, Response, StoredMatch
from photopic.solvers.by_eye.matches import CodeRange
from photopic.solvers.by_eye.sums import agreed_sum
from photopic.solvers.characterisation import Characterisation
from photopic.solvers.samples import CHANNELS

SUM, RATIOS = "channel-sum", "ratios"  # the tasks that are not named after an axis
MOST_UNSETTLED = 3  # guesses settle in one try of forty, so they must not have many
LONG_RUN = 18  # of one key, though the right one is random
SLIPS, SHARE_OF_SLIPS = 2, 0.15  # a careful person stays under the count, or under the share
WILD = 0.12  # of luminance: no careful match lies this far from the curve
# Well beyond the usual, to leave room for white segments, brightness limiters and lasers.
POSSIBLE_SUM, POSSIBLE_SUM_AT_WHITE = (0.25, 1.3), (0.15, 1.6)
POSSIBLE_RATIOS = {"green/red": (0.8, 15.0), "red/blue": (0.3, 15.0)}


@dataclass(frozen=True)
class Fault:
    task: str  # the one to repeat: an axis, SUM or RATIOS
    evidence: str

    @property
    def remedy(self) -> str:
        if self.task == RATIOS:
            return "Repeat step 4, the drifting bars, and press the arrow for the way that each drifts."
        matches = "matches against coloured lines" if self.task == SUM else f"{self.task} brightness matches"
        return f"Repeat step 3, the {matches}, and use the arrows until the squares are equally bright."


def neglect(name: str, matches: Sequence[StoredMatch], codes: CodeRange) -> str | None:
    """How most of the matches were neglected, if they were. A few starts are right by chance."""
    counts = {
        "were not adjusted": sum(not match.adjusted for match in matches),
        "were left at an end of the range": sum(
            match.code in (codes.low + 1, codes.top) for match in matches
        ),
    }
    how, count = max(counts.items(), key=lambda counted: counted[1])
    return f"{count} of the {len(matches)} {name} matches {how}." if 2 * count > len(matches) else None


def _of_matches(name: str, found: Response, codes: CodeRange) -> Iterator[str]:
    count = len(found.matches)
    if neglected := neglect(name, found.matches, codes):
        yield neglected
    if found.slips >= max(SLIPS, SHARE_OF_SLIPS * count):
        falling = sum(
            not min(m.darker, m.brighter) <= m.code <= max(m.darker, m.brighter) for m in found.matches
        )
        falls = f" By {falling} of them, the light would fall as the code rises." * bool(falling)
        yield f"{found.slips} of the {count} {name} matches disagree with the rest.{falls}"
    if found.farthest > WILD:
        yield f"One of the {count} {name} matches lies {100 * found.farthest:.0f} % from the others' curve."


def _of_the_sum(found: ByEye) -> Iterator[str]:
    if found.sums and agreed_sum(found.sums) is None:
        listed = ", ".join(f"{one:.2f}" for one in found.sums)
        yield f"The matches against coloured lines disagree: they make the channels' sum {listed} times grey."
    if not POSSIBLE_SUM[0] <= found.additivity <= POSSIBLE_SUM[1]:
        yield f"Red, green and blue would add up to {found.additivity:.2f} times grey, which no display does."


def _of_ratios(found: ByEye) -> Iterator[str]:
    if (drifts := found.drifts) and drifts.unsettled >= MOST_UNSETTLED:
        # A run alone is no fault: people who are unsure favour one key.
        run = f" One key was pressed {drifts.longest_run} times in a row." * (drifts.longest_run >= LONG_RUN)
        yield f"The answers to the drifting bars did not settle in {drifts.unsettled} tries.{run}"
    for name, one in found.ratios.items():
        if not POSSIBLE_RATIOS[name][0] <= one.ratio <= POSSIBLE_RATIOS[name][1]:
            yield f"The drifting bars give a ratio {name} of {one.ratio:.2g}, which no display has."


def _of_the_whole(fit: Characterisation) -> Iterator[str]:
    """The ratios only share out the sum, so it is the sum that is wrong."""
    spans = {name: fit.ramps[name].curve.span for name in CHANNELS if name in fit.ramps}
    for name, span in spans.items():
        if span > 1:
            yield f"{name.capitalize()} alone would be {span:.2f} times as bright as white, which cannot be."
    if spans and not POSSIBLE_SUM_AT_WHITE[0] <= (total := sum(spans.values())) <= POSSIBLE_SUM_AT_WHITE[1]:
        yield f"Red, green and blue would add up to {total:.2f} times white, which no display does."


def first_fault(found: ByEye, fit: Characterisation) -> Fault | None:
    """Each task rests on those before it, so the first fault is the cause of any others."""
    matched = [(name, _of_matches(name, one, found.codes)) for name, one in found.responses.items()]
    checks = [matched[0], (SUM, _of_the_sum(found)), *matched[1:], (RATIOS, _of_ratios(found))]
    checks.append((SUM, _of_the_whole(fit)))
    return next((Fault(task, evidence) for task, seen in checks for evidence in seen), None)
