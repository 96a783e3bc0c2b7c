"""Time courses: speed, memory on a day of EEG, and drift over 10⁸ samples."""

import tempfile
import time
from pathlib import Path

import antropy
import edfio
import mne
import numpy as np
from distributed import Client, LocalCluster
from joblib import parallel_config
from numpy.lib.stride_tricks import sliding_window_view
from timing import ar2, compare, peak_megabytes

from sklearn_ordinal import Preprocessor, WindowedEntropyFeatures
from sklearn_ordinal.datasets import make_seizure_recording
from sklearn_ordinal.io import read_edf
from sklearn_ordinal.ordinal import channel_correspondence, pattern_counts

NAMES = [*make_seizure_recording(1, []).channel_names, "FT9", "FT10", "A1", "A2"]


def sliding_entropy():
    x = ar2(10**6)
    ours = WindowedEntropyFeatures(
        ties="rising", measures="entropy", window=512, step=1
    )
    view = sliding_window_view(x, 512)[:10_000]
    values = ours.time_course(x).values[:, 0]
    np.testing.assert_allclose(
        values[: len(view)] / np.log(2), antropy.perm_entropy(view, 4)
    )
    compare(
        "time course, step 1 / antropy",
        lambda: ours.time_course(x),
        lambda: antropy.perm_entropy(view, 4),
        len(values),
        "window",
        peer_units=len(view),
    )


def channel_coordinates():
    x = ar2(19, 512 + 32 * 4999)
    tables = pattern_counts(sliding_window_view(x, 512, axis=1)[:, ::32].swapaxes(0, 1))
    tables = tables / tables.sum(axis=(1, 2), keepdims=True)
    expected = tables.sum(axis=2, keepdims=True) * tables.sum(axis=1, keepdims=True)
    residuals = (tables - expected) / np.sqrt(np.where(expected > 0, expected, 1))

    def ours():
        return channel_correspondence(x, window=512, step=32)["coordinate"]

    def peer():  # spared the encoding and counting that ours has to do
        u, values, _ = np.linalg.svd(residuals, full_matrices=False)
        return u[:, :, 0] * values[:, :1] * np.sqrt(19)

    np.testing.assert_allclose(np.abs(ours()), np.abs(peer()), atol=1e-9)
    compare("channel coordinates / batched SVD", ours, peer, len(tables), "window")


def a_day_on_disk():
    minute = (ar2(23, 60 * 256) * 100).astype(np.int16)
    features = WindowedEntropyFeatures(window=512, step=256)
    with tempfile.TemporaryDirectory() as folder:
        day = np.tile(minute, 24 * 60)
        np.save(array_path := Path(folder, "day.npy"), day)
        signals = [
            edfio.EdfSignal.from_digital(row, 256, label=name)
            for row, name in zip(day, NAMES, strict=True)
        ]
        edfio.Edf(signals).write(edf_path := Path(folder, "day.edf"))
        del day, signals
        for kind, run in {
            "memmap": lambda: features.time_course(np.load(array_path, mmap_mode="r")),
            "EDF": lambda: features.time_course(read_edf(edf_path)),
        }.items():
            peak, start = peak_megabytes(run), time.perf_counter()
            run()
            seconds = time.perf_counter() - start
            print(f"24 h x 23 channels, {kind}: {peak:.0f} MB, {seconds:.1f} s")
        a_day_through_filters(edf_path)


def a_day_through_filters(path):
    features = WindowedEntropyFeatures(window=512, step=256, nan_policy="omit")
    clean = Preprocessor(resample=128, band=(0.5, 45), flat_seconds=1)

    def ours(n_jobs=None):
        return (
            features.set_params(n_jobs=n_jobs)
            .time_course(clean.apply(read_edf(path)))
            .values
        )

    peak, start = peak_megabytes(ours), time.perf_counter()
    serial = ours()
    print(
        f"  filtered and resampled first: {peak:.0f} MB, "
        f"{time.perf_counter() - start:.1f} s"
    )
    np.testing.assert_array_equal(ours(2), serial)
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with (
        LocalCluster(n_workers=2, **options) as cluster,
        Client(cluster),
        parallel_config("dask"),
    ):
        np.testing.assert_array_equal(ours(2), serial)
    start = time.perf_counter()
    raw = mne.io.read_raw(path, preload=True, verbose="error")
    size = raw.get_data(stop=1).nbytes * raw.n_times / 1e6
    raw.filter(0.5, 45, verbose="error").resample(
        128, method="polyphase", verbose="error"
    )
    seconds = time.perf_counter() - start
    print(
        f"  MNE's reading, filter and resample alone: over {size:.0f} MB, "
        f"{seconds:.1f} s"
    )


def drift():
    x = ar2(10**8)
    x[np.random.default_rng(0).integers(0, x.size, 10_000)] = np.nan
    features = WindowedEntropyFeatures(
        measures="entropy", window=512, step=1, nan_policy="omit"
    )
    whole = features.time_course(x).values
    cuts = np.sort(np.random.default_rng(1).integers(0, x.size, 2000))
    worst = max(
        np.abs(piece.values - whole[piece.start]).max()
        for piece in features.stream(np.split(x, cuts))
    )
    fresh = features.fit_transform(sliding_window_view(x[-10_000:], 512))
    print(f"10^8 samples: stream differs from time_course by at most {worst:g},")
    apart = np.abs(fresh - whole[-len(fresh) :]).max()
    print(f"  the last windows from transform by {apart:g}")


if __name__ == "__main__":
    sliding_entropy()
    channel_coordinates()
    a_day_on_disk()
    drift()
