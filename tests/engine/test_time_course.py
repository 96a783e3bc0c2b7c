import dask.array
import mne
import numpy as np
import pandas as pd
import polars
import pytest
import zarr
from sklearn.base import clone

from sklearn_ordinal import WindowedEntropyFeatures
from sklearn_ordinal.io import Recording
from tests import naive
from tests.estimators import READING_SERIES, name
from tests.helpers import assert_equal, awkward_series, peak_bytes

NAMES = ["C3", "Cz", "C4"]


@pytest.fixture(params=[e for e in READING_SERIES if hasattr(e, "window")], ids=name)
def features(request):
    return clone(request.param)


def recording_for(features, rng):
    """With NaN gaps, if the estimator can omit them."""
    omits = "nan_policy" in features.get_params()
    features.set_params(**{"nan_policy": "omit"} if omits else {})
    return awkward_series(rng, 3, 700, nan=omits)


def as_raw(x, **options):
    return mne.io.RawArray(
        x, mne.create_info(NAMES, 100, "eeg"), verbose=False, **options
    )


@pytest.mark.parametrize("step", [1, 13, 40, 55])
def test_equals_transform_on_the_same_windows(features, step, rng, tiny_blocks):
    x = recording_for(features, rng)
    course = features.set_params(step=step).time_course(x)
    assert_equal(course.values, features.fit_transform(naive.windows(x, 40, step)))
    assert [f"{n}__mean" for n in course.names] == list(
        features.get_feature_names_out()
    )
    assert course.start.tolist() == list(range(0, 661, step))
    assert course.times.tolist() == course.stop.tolist() == list(range(40, 701, step))


@pytest.mark.parametrize("step", [1, 13, 40, 55])
@pytest.mark.parametrize("n_cuts", [0, 9, 500])
def test_stream_equals_time_course(features, step, n_cuts, tiny_blocks):
    rng = np.random.default_rng([step, n_cuts])
    x = recording_for(features, rng)
    course = features.set_params(step=step).time_course(x, sfreq=100)
    chunks = np.split(x, np.sort(rng.integers(0, 701, n_cuts)), axis=1)
    pieces = list(features.stream(chunks, sfreq=100))
    assert_equal(np.vstack([piece.values for piece in pieces]), course.values)
    assert_equal(np.hstack([piece.times for piece in pieces]), course.times)


def test_stream_is_prompt_and_survives_a_reused_buffer(features, rng):
    x, buffer, sent = rng.normal(size=(3, 200)), np.empty((3, 10)), []

    def device():
        for chunk in np.split(x, 20, axis=1):
            buffer[:] = chunk
            sent.append(chunk)
            yield buffer

    expected = features.time_course(x).values
    for piece, row in zip(features.stream(device()), expected, strict=True):
        assert piece.stop.tolist() == [10 * len(sent)]
        assert_equal(piece.values[0], row)


def test_bad_streams(features, rng):
    x = rng.normal(size=(3, 30))
    with pytest.raises(ValueError, match="Chunk 1 has 2 channel"):
        list(features.stream([x, x[:2]]))
    with pytest.raises(ValueError, match="inf at channel 0, sample 30"):
        list(features.stream([x, np.full((3, 1), np.inf)]))
    with pytest.raises(TypeError, match="time_course"):
        list(features.stream(x))


def as_memmap(x, folder):
    np.save(folder / "x.npy", x)
    return np.load(folder / "x.npy", mmap_mode="r")


def as_lazy_raw(x, folder):
    as_raw(x).save(folder / "x_raw.fif", fmt="double", verbose=False)
    return mne.io.read_raw(folder / "x_raw.fif", verbose=False)


@pytest.mark.parametrize(
    ("form", "first"),
    [
        (as_memmap, "ch0"),
        (as_lazy_raw, "C3"),
        (lambda x, _: as_raw(x), "C3"),
        (lambda x, _: x.tolist(), "ch0"),
        (lambda x, _: np.ma.asarray(x), "ch0"),
        (lambda x, _: zarr.array(x, chunks=(2, 90)), "ch0"),
        (lambda x, _: dask.array.from_array(x, chunks=(2, 90)), "ch0"),
        (lambda x, _: pd.DataFrame(x.T, np.arange(300) / 7, NAMES), "C3"),
        (lambda x, _: polars.DataFrame(dict(zip(NAMES, x, strict=True))), "C3"),
        (lambda x, _: Recording(x, channel_names=NAMES), "C3"),
    ],
)
def test_forms_of_recording(form, first, rng, tmp_path, tiny_blocks):
    x, features = (
        rng.normal(size=(3, 300)),
        WindowedEntropyFeatures(window=50, n_jobs=2),
    )
    course = features.time_course(form(x, tmp_path))
    assert_equal(course.values, features.time_course(x).values)
    assert course.names[0] == f"entropy__{first}__delay1"


@pytest.mark.parametrize("form", [np.asarray, list, pd.Series, zarr.array])
def test_one_dimension_is_one_channel(form, rng):
    x, features = rng.normal(size=300), WindowedEntropyFeatures(window=50)
    assert_equal(features.time_course(form(x)).values, features.time_course([x]).values)


def test_raw_gives_seconds_events_and_seams(rng):
    parts = [as_raw(rng.normal(size=(3, n)), first_samp=500) for n in (130, 100)]
    parts[0].set_annotations(mne.Annotations([0.2], [0.5], ["spike"]))
    raw = mne.concatenate_raws(parts, verbose=False)
    course = WindowedEntropyFeatures(window=50).time_course(raw)
    assert course.start.tolist() == [0, 50, 130, 180]
    assert_equal(course.times, [0.5, 1, 1.8, 2.3])
    assert course.annotations[0] == (pytest.approx(0.2), pytest.approx(0.7), "spike")


def test_selecting_measures_and_the_frame(rng):
    features = WindowedEntropyFeatures(3, (1, 2), window=50, channel_names=NAMES)
    course = features.time_course(rng.normal(size=(3, 200)), sfreq=100)
    frame = course.to_frame()
    assert frame.index.tolist() == [0.5, 1, 1.5, 2]
    assert_equal(course["entropy"], frame.filter(regex="^entropy"))
    assert course["pooled_entropy"].shape == (len(course), 2)
    with pytest.raises(KeyError, match="contingency"):
        course["complexity"]


@pytest.mark.parametrize(
    ("recording", "message"),
    [
        (np.zeros((500, 3)), "500 channels of 3 samples.*transpose"),
        (np.zeros((1, 2, 3, 500)), "n_channels, n_times"),
        (np.zeros((0, 500)), "n_channels, n_times"),
        (np.zeros((3, 500), complex), "Complex"),
        (np.where(np.arange(500) == 499, np.inf, 0), "inf at channel 0, sample 499"),
        ("night.edf", "read_edf"),
    ],
)
def test_bad_recordings(features, recording, message, tiny_blocks):
    with pytest.raises((ValueError, TypeError), match=message):
        features.time_course(recording)


def test_a_window_and_the_right_rate_are_needed(features, rng):
    raw = as_raw(rng.normal(size=(3, 100)))
    with pytest.raises(ValueError, match="100 Hz.*256 Hz"):
        features.time_course(raw, sfreq=256)
    with pytest.raises(ValueError, match="window="):
        features.set_params(window=None).time_course(raw)


def test_a_long_recording_is_read_span_by_span(rng):
    x = np.broadcast_to(
        rng.integers(-99, 99, 2 * 10**6, dtype=np.int16), (23, 2 * 10**6)
    )
    features = WindowedEntropyFeatures(window=512, step=256)
    assert peak_bytes(lambda: features.time_course(x)) < 40e6
