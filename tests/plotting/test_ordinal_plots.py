import sys

import numpy as np
import pytest

from sklearn_ordinal import CorrespondenceProjector, WindowedEntropyFeatures, plotting
from sklearn_ordinal._events._stretches import Stretch
from sklearn_ordinal.io import Recording
from sklearn_ordinal.ordinal import channel_correspondence
from tests.helpers import assert_equal

NAMES = [r"$\bad{$", "_ref", "a__delay1"]
SHOWN = [r"\$\bad{\$", "_ref", "a__delay1"]
MEASURES = ["entropy", "pooled_entropy", "contingency", "channel_divergence"]


@pytest.fixture
def recording(rng):
    x = rng.normal(size=(3, 1000))
    return Recording(x, sfreq=100, channel_names=NAMES, annotations=[(4, 6, NAMES[0])])


@pytest.fixture
def course(recording):
    features = WindowedEntropyFeatures(3, (1, 11), measures=MEASURES, window=100)
    return features.time_course(recording)


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def curves(ax):
    return np.array([line.get_ydata() for line in ax.lines]).T


def test_entropy(course, ax):
    assert plotting.plot_entropy(course, delay=11, ax=ax) is ax
    assert legend(ax) == [*SHOWN, "pooled"]
    assert_equal(curves(ax), course.values[:, 1:8:2])
    assert_equal(ax.lines[0].get_xdata(), range(1, 11))
    assert (ax.get_xlabel(), ax.texts[0].get_text()) == ("time (s)", SHOWN[0])
    with pytest.raises(ValueError, match="1, 11, with delay=; got 3"):
        plotting.plot_entropy(course, delay=3, ax=ax)


def test_entropy_by_delay_breaks_at_gaps(course, ax):
    course.stretches = Stretch(0, 300, 0), Stretch(300, 1000, 60)
    plotting.plot_entropy_by_delay(course, events=[], ax=ax)
    assert legend(ax) == ["delay 1", "delay 11"]
    assert_equal(curves(ax), np.insert(course["pooled_entropy"], 3, np.nan, axis=0))
    assert not ax.patches


def test_contingency(course, recording, ax):
    places = channel_correspondence(recording, 3, window=100, n_components=2)
    plotting.plot_contingency(course, places, ax=ax)
    own = course["contingency"][:, 0], 2 * course["channel_divergence"][:, 0]
    assert_equal(curves(ax), np.column_stack([*own, places["unexplained_contingency"]]))
    with pytest.raises(ValueError, match="windows and delay"):
        plotting.plot_contingency(course, places, delay=11, ax=ax)


def test_channel_coordinates(recording, ax):
    places = channel_correspondence(recording, 3, window=100, n_components=2)
    plotting.plot_channel_coordinates(places, axis=2, ax=ax)
    assert legend(ax) == SHOWN
    assert_equal(curves(ax), places["coordinate"][:, 1::2])


def test_cluster_maps_share_their_colours(ax):
    labels = [np.array([[0, 1, -1], [2, 2, 2]]), np.ones((5, 3), int)]
    options = {
        "step_seconds": 2,
        "channel_names": NAMES,
        "events": [[], [(1, 3, "$^$")]],
    }
    plotting.plot_cluster_map(labels, ax=ax, **options)
    first, second = (image.get_array() for image in ax.images)
    assert_equal(first[1, 0], second[0, 0])
    assert (first[2, 0] == 1).all()
    assert ax.get_xlim() == (0, 10)
    assert [text.get_text() for text in ax.get_yticklabels()] == 2 * SHOWN


def test_pattern_histogram(ax):
    plotting.plot_pattern_histogram([2, 0, 1, 2, 0, 0], ax=ax)
    assert_equal([bar.get_height() for bar in ax.patches], [0.4, 0, 0.2, 0.4, 0, 0])
    assert ax.lines[3].get_ydata().argsort().argsort().tolist() == [1, 2, 0]
    with pytest.raises(ValueError, match="2, 6, 24 or 120"):
        plotting.plot_pattern_histogram([1, 2, 3], ax=ax)


def test_biplot(rng, ax):
    table = rng.multinomial(54, [1 / 6] * 6, (10, 2)).reshape(10, 12)
    projector = CorrespondenceProjector(3, 2).fit(table)
    plotting.plot_biplot(projector, table, NAMES[:2] * 5, ax=ax)
    expected = projector.transform(table)[::2].reshape(-1, 3)[:, :2]
    assert_equal(ax.collections[0].get_offsets(), expected)
    assert legend(ax) == SHOWN[:2]


def test_grid_search_shows_the_best_over_other_parameters(ax):
    params = [
        {"a__x": x, "b__y": y, "z": z} for x in (1, 2) for y in NAMES for z in "uv"
    ]
    results = {"params": params, "mean_test_score": [np.nan, *range(1, 12)]}
    plotting.plot_grid_search(results, ax=ax)
    assert ax.images[0].get_array().tolist() == [[1, 7], [3, 9], [5, 11]]
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("x", "y")


def test_a_missing_matplotlib_names_the_extra(course, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(ImportError, match="'plot' extra"):
        plotting.plot_entropy(course)


def test_complexity_entropy_plane(ax):
    plotting.plot_complexity_entropy([0.5, 0.9], [0.3, 0.1], y=NAMES[:2], ax=ax)
    assert ax.collections[2].get_offsets().tolist() == [[0.9, 0.1]]
    assert legend(ax) == SHOWN[:2]
    with pytest.raises(ValueError, match="normalize=True"):
        plotting.plot_complexity_entropy([2.2], [0.3], ax=ax)
