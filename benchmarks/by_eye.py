"""What simulated observers recover of each virtual display by eye. No person took part."""

import sys
import warnings
from pathlib import Path

import numpy as np
from _virtual import DISPLAYS, in_parallel, print_table
from threadpoolctl import threadpool_limits

from photopic import Calibration
from photopic.measure.by_eye.session import room_light_options

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from support import careless
from support import observer as simulated

warnings.filterwarnings("ignore", "This display's channels")  # the table shows how far off it is

OBSERVERS = int(sys.argv[1]) if sys.argv[1:] else 100
SECONDS = {"match": 15, "motion": 2, "tableau": 10, "interval": 3}  # assumed, as is 12 for any other page
BACKGROUNDS = (1.0, 0.5)  # of white
CASES = [
    *((name, "default", {}, 0.005) for name in ("power", *DISPLAYS)),
    *((name, "--curve", {"curve": True}, 0.005) for name in ("crt", "lcd")),
    ("lcd", "--curve --per-channel", {"curve": True, "per_channel": True}, 0.005),
    *((name, "default, twice the noise", {}, 0.01) for name in ("power", "lcd")),
]
FIRST_SEED = 1000  # the limits in measure/by_eye/faults.py were chosen on lower ones
# Each has its observers, which take turns, the options, and words of the advice that names the right task.
HABITS = [{"dial": habit} for habit in careless.AT_A_DIAL if habit != "enter only"]
ENTER, CHANNELS = [{"dial": "enter only"}], {"per_channel": True}
CARELESS = [
    *(
        (f"{label} at {where}", careless.Careless, [{**one, "at": at} for one in habits], options, task)
        for label, habits in (("Enter alone", ENTER), ("Blind keys", HABITS))
        for where, at, options, task in (
            ("every match", careless.MATCHES, {}, "grey brightness"),
            ("the coloured lines", ["coloured lines"], {}, "coloured lines"),
            ("green's matches", ["green"], CHANNELS, "green brightness"),
        )
    ),
    ("Blind keys at the bars", careless.Careless, [{"choice": c} for c in careless.AT_A_CHOICE], {}, "bars"),
    ("One wild match, never put right", careless.Stubborn, [{}], {}, "grey brightness"),
]
CAREFUL = [
    ("Usual noise", simulated.Observer, [{}], {}),
    (
        "Twice the noise, --curve --per-channel",
        simulated.Observer,
        [{"noise": 0.01, "drift_noise": 0.06}],
        {"curve": True, **CHANNELS},
    ),
    ("Matches scatter by 2 %, drifts by 9 %", simulated.Observer, [{"noise": 0.02, "drift_noise": 0.09}], {}),
    ("One wild match, put right when asked", careless.Fallible, [{"noise": 0.01}], {}),
]
VERY_NOISY = (
    "Matches scatter by 3 %, drifts by 12 %",
    simulated.Observer,
    [{"noise": 0.03, "drift_noise": 0.12}],
    {},
)


def minutes(observer):
    return sum(SECONDS.get(task, 12) for task in observer.tasks) / 60


def score(name, options, noise, seed):
    threadpool_limits(1)
    display, top = simulated.display_named(name), 255 if name == "crt" else 254
    observer = simulated.Observer(display, seed, noise, advice="k")
    observer.answers["display"] = "c" if name == "crt" else "l"
    record = simulated.calibrated(observer, seed, **options)
    found, calibration = record.results.document["by_eye"], Calibration(record.fit, 8)
    table = calibration.bit_stealing_table()
    grey, ratios = found["responses"]["grey"], [ratio["ratio"] for ratio in found["ratios"].values()]
    gamma_off = abs(grey["gamma"] - simulated.true_gamma(display, top))
    worst = [np.abs(simulated.contrast_errors(table, display, level)).max() for level in BACKGROUNDS]
    worst += [np.abs(simulated.noisy_bit_errors(calibration, display, level)).max() for level in BACKGROUNDS]
    step = np.array([[top - 1] * 3, [top] * 3]) / 255
    true, taken = (1 - Y[0] / Y[1] for Y in (display.light(step)[:, 1], record.fit.luminance(step)))
    return [
        100 * gamma_off / simulated.true_gamma(display, top),
        *100 * np.abs(ratios / simulated.true_ratios(display, top) - 1),
        *worst,
        minutes(observer),
        grey["method"] == "curve",
        max(worst[0], worst[2]) <= 0.1,
        gamma_off <= 2 * grey["gamma_error"],
        abs(np.log10(true / taken)) <= 2 * grey["contrast_errors"][0],
    ]


def room_light(method, share, seed):
    threadpool_limits(1)
    observer = simulated.Observer(simulated.POWER_LAW, seed, advice="k")
    notebook = simulated.Notebook(simulated.calibrated(observer, seed))
    observer.room_light = share * observer.light(np.array([254, 254, 254]))
    observer.tasks.clear()
    simulated.sit(observer, notebook, {**room_light_options(method), "seed": seed})
    found = notebook.record.results.document.get("room_light", {"share": np.nan, "error": np.nan})
    return found["share"], abs(found["share"] - share) <= 2 * found["error"], minutes(observer)


def advice_of_failures(kind, settings, options, seed):
    threadpool_limits(1)
    own = settings[seed // len(careless.DISPLAYS) % len(settings)]
    return [found.advice for found in careless.failures(careless.sitting(kind, seed, options, **own))]


def verdicts(label, kind, settings, options, task=None):
    """A row: how many sittings there were, how many failed, and how many named the spoilt task alone."""
    seeds = range(FIRST_SEED, FIRST_SEED + 2 * OBSERVERS)
    found = in_parallel(advice_of_failures, [(kind, settings, options, seed) for seed in seeds])
    named = sum(len(advice) == 1 and task in advice[0] for advice in found) if task else ""
    return [label, len(found), sum(map(bool, found)), named]


def print_verdicts():
    bad, good = ([verdicts(*case) for case in cases] for cases in (CARELESS, CAREFUL))
    rows = [
        *bad,
        ["**All careless**", *(sum(row[column] for row in bad) for column in (1, 2, 3))],
        *good,
        ["**All careful**", *(sum(row[column] for row in good) for column in (1, 2)), ""],
        verdicts(*VERY_NOISY),
    ]
    print("Verdicts, over five virtual displays\n")
    print_table(["Simulated observer", "Sittings", "Failed", "Named that task alone"], rows)


if __name__ == "__main__":
    print_verdicts()
    medians, shares = [], []
    for name, label, options, noise in CASES:
        found = np.array(in_parallel(score, [(name, options, noise, seed) for seed in range(OBSERVERS)]))
        middle = np.median(found, axis=0)
        medians.append(
            [name, label, *(f"{value:.1f}" for value in middle[:3]), *middle[3:7], f"{middle[7]:.0f}"]
        )
        shares.append([name, label, *(f"{100 * share:.0f}" for share in found[:, 8:].mean(axis=0))])
    print(
        f"Median size of the error over {OBSERVERS} simulated observers.\n"
        "Contrast: the worst from 0.5 % to 50 %, in log units\n"
    )
    errors = ["Gamma, %", "Green/red, %", "Red/blue, %", "Bit-stealing on white", "On half"]
    errors += ["Noisy-bit on white", "On half"]
    print_table(["Virtual display", "Options", *errors, "Minutes"], medians)
    print("Percent of those observers\n")
    covered = ["Gamma within 2 SE", "Contrast on white within 2 SE"]
    print_table(["Virtual display", "Options", "Ended with a curve", "Within 0.1 on white", *covered], shares)
    rows = []
    for method in ("tableau", "staircase"):
        for share in (0.0, 0.05, 0.15):
            found = np.array(
                in_parallel(room_light, [(method, share, seed) for seed in range(OBSERVERS // 2)])
            )
            quartiles = np.nanpercentile(found[:, 0], [50, 25, 75])
            rows.append([method, share, *quartiles, f"{100 * found[:, 1].mean():.0f}", f"{found[0, 2]:.0f}"])
    print(f"Reflected light as a share of white, over {OBSERVERS // 2} simulated observers\n")
    print_table(
        ["Method", "True", "Median", "Lower quartile", "Upper quartile", "Within 2 SE, %", "Minutes"], rows
    )
