import numpy as np
import pytest

from sklearn_ordinal import OrdinalPatternCounter, WindowedEntropyFeatures, plotting
from sklearn_ordinal.io import Recording
from tests.helpers import assert_equal

NAMES = [r"$\bad{$", "_ref", *(f"E{k}" for k in range(6))]


@pytest.fixture
def course(rng):
    parts = [(0, 600, 0), (600, 1200, 20)]
    recording = Recording(
        rng.normal(size=(8, 1200)), sfreq=100, channel_names=NAMES, stretches=parts
    )
    measures = ["entropy", "pooled_entropy", "contingency", "chance_contingency"]
    return WindowedEntropyFeatures(
        3, measures=measures, window=200, scale=2
    ).time_course(recording)


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_many_columns_become_a_map_that_leaves_gaps_empty(course, ax):
    plotting.plot_time_course(course, ax=ax)
    assert_equal(
        np.hstack([mesh.get_array() for mesh in ax.collections]), course["entropy"].T
    )
    assert ax.collections[1].get_coordinates()[0, :, 0].tolist() == [20, 22, 24, 26]
    assert [text.get_text() for text in ax.get_yticklabels()[1:]] == NAMES[1:]
    assert ax.figure.axes[1].get_ylabel() == "entropy, delay1, scale2"


def test_channels_are_highlighted(course, ax):
    plotting.plot_entropy(course, highlight=["_ref", 4], ax=ax)
    assert legend(ax) == ["others", "_ref", "E2", "pooled"]
    assert_equal(ax.lines[-2].get_ydata()[:3], course["entropy"][:3, 4])
    with pytest.raises(ValueError, match="highlight"):
        plotting.plot_time_course(course, highlight="Cz", ax=ax)


def test_the_floor_of_the_contingency(course, ax):
    plotting.plot_contingency(course, ax=ax)
    assert legend(ax)[1] == "by chance"
    assert_equal(ax.lines[1].get_ydata()[:3], course["chance_contingency"][:3, 0])


def test_a_histogram_takes_the_order_or_the_counter(rng, ax):
    counter = OrdinalPatternCounter(3, (1, 2, 4, 8))
    (row,) = counter.fit_transform(rng.normal(size=(1, 300)))
    for order, last in ((3, "block 3"), (counter, "ch0 delay 8")):
        ax.clear()
        plotting.plot_pattern_histogram(row, order=order, ax=ax)
        assert [text.get_text() for text in ax.get_xticklabels()][::5] == ["012", "210"]
        assert_equal([bar.get_height() for bar in ax.patches], row)
        assert legend(ax)[-1] == last
    with pytest.raises(ValueError, match="one whole row"):
        plotting.plot_pattern_histogram(row[:12], order=counter)


@pytest.mark.parametrize(
    ("sign", "names"),
    [(1, "a–b a–c b–c"), (-1, "a→b a→c b→c"), (0, "a→b a→c b→a b→c c→a c→b")],
)
def test_conditions_by_pair(sign, names, rng, ax):
    values, y = rng.normal(size=(8, 3, 3)), np.repeat(["open", "$shut$"], 4)
    values = values + sign * values.swapaxes(1, 2)
    plotting.plot_conditions(values, y, channel_names=list("abc"), ax=ax)
    assert [text.get_text() for text in ax.get_xticklabels()] == names.split()
    means, _, (bars,) = ax.containers[1].lines
    assert_equal(means.get_ydata()[0], values[:4, 0, 1].mean())
    assert_equal(np.ptp(bars.get_segments()[0][:, 1]), values[:4, 0, 1].std(ddof=1))
