"""Measure a lab's own list of stimuli, into a record and a table.

python own_stimuli.py METER PORT
"""

import sys

import numpy as np

import photopic

bars = np.indices((512, 512, 3))[1] // 4 % 2  # vertical, 4 pixels wide
STIMULI = {"white": (1, 1, 1), "background": (0.5, 0.5, 0.5), "cue": (0.8, 0.2, 0.2), "grating": bars}

with photopic.open_rig(meter=sys.argv[1], port=sys.argv[2], out="stimuli.h5", settle=0.5) as rig:
    print("name,x,y,Y,quality")
    for name, stimulus in STIMULI.items():
        reading = rig.measure(stimulus)
        print(name, *reading.xyY, reading.quality, sep=",")
