import os
import subprocess
import sys
import tracemalloc

import mne
import numpy as np


def assert_equal(actual, expected):
    """Equal as the package promises it for floats."""
    assert np.shape(actual) == np.shape(expected)
    np.testing.assert_allclose(actual, expected, rtol=1e-9, atol=1e-12)


def awkward_series(rng, *shape, nan=False):
    """Noise or a walk, with few or many ties, and with gaps if `nan`."""
    x = rng.normal(size=shape)
    if rng.random() < 0.5:
        x = x.cumsum(axis=-1)
    x = np.round(x * rng.choice([0.5, 2, 1000]))
    if nan:
        x[rng.random(shape) < 0.02] = np.nan
        row = tuple(rng.integers(n) for n in shape[:-1])
        x[row][rng.integers(shape[-1]) :] = np.nan
    return x


def peak_bytes(function):
    function()  # compile first
    tracemalloc.start()
    try:
        function()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def run_python(code, folder, **environment):
    """Run code in a new process, and return what it prints."""
    result = subprocess.run(
        [sys.executable, "-c", code],
        cwd=folder,
        env=os.environ | environment,
        capture_output=True,
        text=True,
        timeout=200,
    )
    assert result.returncode == 0, result.stderr
    return result.stdout.strip()


def as_raw(recording, **options):
    names = recording.channel_names or recording.shape[0]
    info = mne.create_info(names, recording.sfreq, "eeg")
    return mne.io.RawArray(np.asarray(recording), info, verbose=False, **options)
