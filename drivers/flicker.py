"""A fast trace of a patch's light, and its dominant frequency."""

import math
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

import numpy as np

from photopic.solvers.arrays import Floats

# A bin of white noise exceeds k times the median power with probability 2^-k, so none of a trace's does.
CLEAR_OF_NOISE = 40.0
FEWEST_CYCLES = 3


@dataclass(frozen=True)
class Trace:
    counts: Floats  # the sensor's own units
    interval: float  # seconds between samples; NaN if the meter's unit for it is unknown
    noisy: bool = False


@runtime_checkable
class BurstMeter(Protocol):
    def burst(self) -> Trace: ...


def dominant_frequency(trace: Trace) -> float | None:
    """In Hz, from a Hann periodogram. None if no peak stands clear of the noise.

    The harmonics of short flashes are about as strong as their fundamental, so this is the lowest peak
    that has half the power of the highest.
    """
    count, padding = len(trace.counts), 8
    if count < 32 or np.ptp(trace.counts) == 0 or math.isnan(trace.interval):
        return None
    time = np.linspace(-1, 1, count)
    varying = trace.counts - np.polyval(np.polyfit(time, trace.counts, 1), time)
    power = np.abs(np.fft.rfft(varying * np.hanning(count), padding * count)) ** 2
    peaks = 1 + np.flatnonzero((power[1:-1] > power[:-2]) & (power[1:-1] >= power[2:]))
    strong = peaks[power[peaks] >= max(power.max() / 2, CLEAR_OF_NOISE * np.median(power))]
    strong = strong[strong >= FEWEST_CYCLES * padding]
    return float(strong[0] / (padding * count * trace.interval)) if len(strong) else None


def modulation(trace: Trace) -> float:
    """The RMS of the trace's variation, in percent of its mean. The sensor's noise is part of it."""
    mean = float(np.mean(trace.counts))
    return 100 * float(np.std(trace.counts)) / mean if mean > 0 else math.nan
