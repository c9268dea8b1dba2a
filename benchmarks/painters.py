"""`standard` runs through each painter and through Photopic's own window, on Xvfb.

The meter is an emulated CS-100A that reads the frame buffer, and answers at once. Arguments name the rows.
"""

import os
import sys
from contextlib import ExitStack, chdir
from pathlib import Path

import numpy as np
from _virtual import departure, print_table, scratch

import photopic
from photopic.measure.record.store import open_record
from support.bench_meter import bench_meter, light, misread
from support.commands import finished, started
from support.desktop import desktop
from support.painters import MONO_PLUS_PLUS, PROGRAMS, painting, waiting

SCREEN, SETTLE = "1280x720x24", 0.05
ROWS = ("own", *PROGRAMS, "mono++")


def run(name, screen):
    mono = name == "mono++"
    with bench_meter(screen.frame_buffer(), "mono++" * mono) as port, ExitStack() as stack:
        words = ["run", "--meter", "cs100a", "--port", port, "--out", "run.h5", "--seed", 1, "--no-watch"]
        words += ["--warmup", "off", "--settle", SETTLE, "--bits", 14 if mono else 8]
        if name == "own":
            finished(stack.enter_context(started(*words, env=screen.env)))
            return
        command = stack.enter_context(waiting(*words))
        program, window = ("psychtoolbox", MONO_PLUS_PLUS) if mono else (name, None)
        with painting(program, command.address, screen, window):
            command.finish()


def best_at_8_bits(axis):
    Y = light(np.outer(np.arange(256) / 255, axis))[:, 1]
    return departure(Y[np.abs(Y - np.linspace(Y[0], Y[-1], 4096)[:, None]).argmin(axis=1)])


def row(name):
    with scratch() as folder, chdir(folder), desktop(folder, SCREEN, window_manager=True) as screen:
        run(name, screen)
        record, table = open_record(Path("run.h5")), photopic.load("run.h5").gamma_table(4096)
    axes = np.ones((1, 3)) if name == "mono++" else np.eye(3)
    tables = (table, np.round(table * record.top) / record.top)
    errors = [np.mean([departure(light(one * axis)[:, 1]) for axis in axes]) for one in tables]
    gaps = 1000 * (np.diff([one.time for one in record.in_steps("ramp", "mixed")]) - SETTLE)
    wrong = "" if name == "mono++" else len(misread(record))
    best = np.mean([best_at_8_bits(axis) for axis in axes])
    return [name, len(record.readings), wrong, f"{np.median(gaps):.0f}", *errors, best]


if __name__ == "__main__":
    os.environ.pop("DISPLAY", None)
    header = ["Window", "Readings", "Misread", "ms a patch", "Table", "Rounded to codes", "Best at 8 bits"]
    print_table(header, [row(name) for name in sys.argv[1:] or ROWS])
