import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import Ridge, RidgeClassifier

from sklearn_ordinal import WindowedEntropyFeatures, WindowedSignalFeatures, plotting
from sklearn_ordinal.io import EpochArray, Recording
from sklearn_ordinal.model_selection import compare_features, evaluate
from tests.helpers import assert_equal
from tests.model_selection.studies import simulate

STAGES = [(5 * k, 5 * k + 5, ["W", "N2", "$_^$"][k // 40 % 3]) for k in range(360)]


def effects_on(names, rng):
    X, y = rng.normal(size=(24, len(names), 200)), np.arange(24) % 2
    X[y == 1, 0] = X[y == 1, 0].cumsum(axis=-1)
    entropy = WindowedEntropyFeatures(3, (1, 2), measures=["entropy", "contingency"])
    epochs = EpochArray(X, channel_names=names)
    return compare_features(
        entropy, epochs, y, "independent", n_permutations=99, random_state=0
    )


def test_effects_on_the_scalp_drop_no_column(ax, rng):
    plotting.plot_effects(
        effects_on(["O1", "Fz", "T3", "C4", "Pz", "$x_^$"], rng), ax=ax
    )
    titles = [inset.get_title() for inset in ax.child_axes]
    assert titles == ["entropy, delay1", "entropy, delay2"]
    assert ax.get_xlabel().count("(p") == 4
    assert all(len(inset.lines[-1].get_xdata()) >= 1 for inset in ax.child_axes)


def test_names_without_a_position_give_a_heat_map(ax, rng):
    effects = effects_on(["$a_^$", "b", "c"], rng)
    plotting.plot_effects(effects, "entropy", ax=ax)
    assert_equal(ax.images[0].get_array(), effects.effect_size[:6].reshape(3, 2).T)
    marked = np.argwhere(effects.pvalues[:6].reshape(3, 2) <= 0.05)
    assert sorted(ax.lines[0].get_xydata().tolist()) == marked.tolist() != []


@pytest.mark.parametrize(
    ("model", "n_conditions", "label"),
    [
        (RidgeClassifier(), 2, "false positive rate"),
        (RidgeClassifier(), 3, "predicted"),
        (Ridge(), 3, "true"),
    ],
)
def test_evaluation(model, n_conditions, label, ax, rng):
    X, y, groups = simulate(rng, "within", n_conditions=n_conditions)
    result = evaluate(model, X, y, [f"${k}_^$" for k in groups])
    plotting.plot_evaluation(result, ax=ax)
    assert_equal(ax.lines[-1].get_ydata(), np.sort(result.by_group["score"]))
    assert ax.figure.axes[1].get_xlabel() == label


@pytest.mark.parametrize("kind", ["lines", "map", "traces"])
def test_sleep_stages_become_a_strip(kind, ax, rng):
    night = Recording(rng.normal(size=(2, 18_000)), sfreq=10, annotations=STAGES)
    if kind == "traces":
        plotting.plot_traces(night, ax=ax)
    else:
        course = WindowedSignalFeatures("variance", window=50).time_course(night)
        plotting.plot_time_course(course, kind=kind, ax=ax)
    (strip,) = ax.child_axes
    assert len(strip.collections[0].get_paths()) == 9
    assert len(strip.get_legend().get_texts()) == 3
    assert not ax.patches


def test_conditions_say_the_shared_parts_of_names_once(ax, rng):
    names = [f"weighted_entropy__{c}__delay1__mean" for c in ("Fz", "Cz")]
    frame = pd.DataFrame(rng.normal(size=(8, 2)), columns=names)
    plotting.plot_conditions(frame, [0, 1] * 4, ax=ax)
    assert [label.get_text() for label in ax.get_xticklabels()] == ["Fz", "Cz"]
    assert ax.get_xlabel() == "weighted entropy, delay1, mean"


def test_the_plane_is_zoomed_to_the_data_and_white_noise(ax):
    plotting.plot_complexity_entropy([0.9, 0.95], [0.1, 0.06], ax=ax)
    assert 0.88 < ax.get_xlim()[0] < 0.9 and 1 < ax.get_xlim()[1] < 1.02
    assert ax.get_ylim()[1] < 0.12
    assert ax.texts[0].get_text() == "white noise"
