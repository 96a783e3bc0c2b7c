import numpy as np
import pytest
from sklearn.pipeline import make_pipeline

from sklearn_ordinal import MultiViewClassifier, OrdinalPatternCounter
from sklearn_ordinal.plotting import plot_views
from tests.classification.signals import smooth_in_one_channel
from tests.helpers import assert_equal


def test_the_bars_are_the_scores_and_what_is_left_out_is_named(ax, rng):
    X, y = smooth_in_one_channel(rng, 60, strength=1)
    pipeline = make_pipeline(MultiViewClassifier()).fit(X[:, 1:2], y)
    plot_views(pipeline, ax=ax)
    widths = [bar.get_width() for bar in ax.patches]
    assert_equal(widths, list(pipeline[-1].view_scores_.values()))
    assert "needs several channels" in ax.texts[0].get_text()


def test_several_models_give_their_mean(ax, rng):
    views = [("$a_^$", OrdinalPatternCounter(3))]
    models = [
        MultiViewClassifier(views).fit(*smooth_in_one_channel(rng, 60, strength=1))
        for _ in range(2)
    ]
    plot_views(models, ax=ax)
    mean = np.mean([model.view_scores_["$a_^$"] for model in models])
    assert ax.patches[0].get_width() == pytest.approx(mean)


def test_an_unfitted_model_is_refused():
    with pytest.raises(ValueError, match="must be a fitted MultiView"):
        plot_views(MultiViewClassifier())
