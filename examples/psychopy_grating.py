"""A calibrated grating of 0.3 % contrast in PsychoPy, by dynamic noisy-bit.

python psychopy_grating.py run.h5
"""

import sys

import numpy as np
from PIL import Image
from psychopy import visual

import photopic

CONTRAST = 0.003  # Michelson
SIDE, PERIOD = 512, 32  # pixels
FRAMES = 60

cal = photopic.load(sys.argv[1])
mean = cal.luminance([1, 1, 1]) / 2
grating = mean * (1 + CONTRAST * np.sin(2 * np.pi * np.arange(SIDE) / PERIOD)) * np.ones((SIDE, 1))
rng = np.random.default_rng()

# The codes are final: no gamma table, no scaling and no interpolation may come after them.
surround = cal.noisy_bit(mean, rng) / 127.5 - 1  # PsychoPy's colours span -1..1
window = visual.Window(fullscr=True, units="pix", color=surround.tolist(), gamma=1)
stimulus = visual.ImageStim(window, size=SIDE, interpolate=False)
for _ in range(FRAMES):
    stimulus.image = Image.fromarray(cal.noisy_bit(grating, rng))  # PsychoPy would rescale an array
    stimulus.draw()
    window.flip()
window.close()
