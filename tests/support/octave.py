"""Psychtoolbox under Octave."""

import subprocess

import numpy as np

from support.machine import lacking, need


def octave(script, folder, env=None):
    """Run a script, and return what it left in the variable `result`."""
    need("octave-cli")
    guard = "if ~exist('PsychtoolboxVersion') exit(77); end"
    whole = f"{guard}\n{script}\ndlmwrite('result.txt', double(result), 'precision', 17);"
    command = ["octave-cli", "--quiet", "--no-history", "--eval", whole]
    done = subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True, timeout=120)
    if done.returncode == 77:
        lacking("Psychtoolbox is not installed for Octave")
    assert done.returncode == 0, done.stdout + done.stderr
    return np.loadtxt(folder / "result.txt", delimiter=",")
