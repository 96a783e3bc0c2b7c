import numpy as np
import pytest

from sklearn_ordinal.io import Recording, iter_epochs, make_epochs
from tests import naive
from tests.helpers import assert_equal, peak_bytes


@pytest.fixture
def x(rng):
    return rng.normal(size=(2, 1000))


def test_one_recording_gives_views(x):
    X, _, groups, times = make_epochs(x, 200, 150)
    assert np.shares_memory(X, x)
    assert not X.flags.writeable
    assert_equal(X, naive.windows(x, 200, 150))
    assert (groups.tolist(), times.tolist()) == ([0] * 6, list(range(0, 801, 150)))


def test_several_files_of_one_patient(x, tiny_blocks):
    recordings = [x, x[:, :500], x[::-1, :250]]
    options = {"events": [[(0, 2.5)], [], np.array([[0, 2]])], "sfreq": 100}
    X, y, groups, times = make_epochs(
        recordings, 250, groups=["p", "q", "p"], **options
    )
    assert_equal(X, [w for r in recordings for w in naive.windows(r, 250, 250)])
    assert "".join(groups) == "ppppqqp"
    assert y.tolist() == [1, 0, 0, 0, 0, 0, 1]
    assert times.tolist() == [0, 2.5, 5, 7.5, 0, 2.5, 0]
    assert make_epochs(recordings, 250).groups.tolist() == [0, 0, 0, 0, 1, 1, 2]


@pytest.mark.parametrize("min_overlap", [0, 0.3, 0.5, 1])
def test_labels_equal_counting_samples(x, min_overlap, rng):
    bounds = np.sort(rng.integers(0, 1000, (8, 1)) + rng.integers(0, 150, (8, 2)))
    bounds = bounds.clip(0, 1000)
    inside = np.zeros(1000)
    for start, stop in bounds:
        inside[start:stop] = 1
    covered = np.array([w.sum() for w in naive.windows(inside, 30, 1)])
    epochs = make_epochs(
        x, 30, 1, events=bounds / 70, sfreq=70, min_overlap=min_overlap
    )
    np.testing.assert_array_equal(epochs.y, covered >= max(1, round(30 * min_overlap)))


@pytest.mark.parametrize(
    ("events", "expected"),
    [
        (None, ["", "open", "shut", "shut", ""]),
        ("shut", [0, 0, 1, 1, 0]),
        (["open", "shut"], [0, 1, 1, 1, 0]),
        ({"open": 2, "shut": 7}, [0, 2, 7, 7, 0]),
        ([], [0] * 5),
    ],
)
def test_labels_from_annotations(x, events, expected):
    marks = [(2, 4.5, "open"), (4.5, 7, "shut"), (9, 9, "blink")]
    recording = Recording(x, sfreq=100, annotations=marks)
    assert make_epochs(recording, 200, events=events).y.tolist() == expected


def test_masked_samples_become_nan(x):
    masked = np.ma.masked_greater(x, 2)
    masked.mask[1] = False  # so that no epoch lacks all channels
    assert np.isnan(make_epochs(masked, 100).X).sum() == masked.mask.sum() > 0


@pytest.mark.parametrize("batch_size", [None, 1, 7])
def test_batches_add_up_to_make_epochs(x, batch_size, tiny_blocks):
    arguments = [x, x[:, 100:]], 100, 30
    options = {"events": [[(1, 3)], [(5, 9)]], "sfreq": 100, "groups": [4, 2]}
    batches = list(iter_epochs(*arguments, batch_size=batch_size, **options))
    assert max(len(batch.X) for batch in batches) <= (batch_size or 1)
    whole = make_epochs(*arguments, **options)
    for parts, expected in zip(zip(*batches, strict=True), whole, strict=True):
        assert_equal(np.concatenate(parts), expected)


def test_a_night_in_bounded_memory():
    night = np.broadcast_to(np.int16(0), (23, 8 * 3600 * 256))
    assert (
        peak_bytes(lambda: sum(len(b.X.copy()) for b in iter_epochs(night, 512))) < 10e6
    )
    with pytest.raises(ValueError, match="GiB.*iter_epochs"):
        make_epochs([night, night], 512, 1)


def test_mismatches_are_named(x):
    named = Recording(
        x, sfreq=100, channel_names=["a", "b"], annotations=[(0, 1, "go")]
    )
    cases = {
        "Recording 1 has 1 channel": ([x, x[:1]], {}),
        "'b' in Recording 1": ([named, Recording(x, channel_names=["b", "a"])], {}),
        "256 Hz.*100 Hz": ([named, Recording(x, sfreq=256)], {}),
        "Only some recordings": ([named, x], {}),
        "transpose": (x.T, {}),
        "groups must hold one value": ([x, x], {"groups": [1]}),
        "pass sfreq=": (x, {"events": [(0, 1)]}),
        "for each of the 2": ([named, named], {"events": [(0, 1)]}),
        "start <= stop": (named, {"events": [(2, 1)]}),
        "in seconds from its first": (named, {"events": [(200, 400)]}),
        r"No annotation reads 'goo'; there are \['go'\]": (named, {"events": "goo"}),
        "min_overlap": (x, {"min_overlap": 50}),
        "empty": ([], {}),
    }
    for message, (recordings, options) in cases.items():
        for function in (make_epochs, iter_epochs):
            with pytest.raises(ValueError, match=message):
                function(recordings, 100, **options)
