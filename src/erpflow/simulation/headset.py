"""The faults of a wireless headset's markers, and the photodiode that makes up for them."""

import numpy as np

from erpflow.arrays import Floats
from erpflow.simulation.sources import add_wave

PULSE_UV, SHOWN_FOR = 600, 0.3
MISSED = 0.01
SPURIOUS = 3


def photodiode(
    length: int, rate: float, onsets: Floats, rng: np.random.Generator
) -> tuple[Floats, list[int]]:
    """The voltage between the wired pair, and the trials whose pulse is missing."""
    course, time = np.zeros(length), np.arange(round(1.2 * rate)) / rate
    # The amplifier's high-pass lets the pulse sag, and swing back when the patch goes dark.
    pulse = PULSE_UV * (np.exp(-time) - (time >= SHOWN_FOR) * np.exp(SHOWN_FOR - time))
    pulse *= np.interp(time, [0.5, 1.2], [1, 0])
    missed = rng.random(len(onsets)) < MISSED
    strays = rng.choice(onsets[1:], SPURIOUS) - 0.45
    for onset in (*onsets[~missed], *strays):
        add_wave(course, round(onset * rate), pulse)
    return course, (np.flatnonzero(missed) + 1).tolist()
