import numpy as np
import pytest

from sklearn_ordinal.ordinal import permutation_entropy
from tests.snippets import ROOT, run_snippets, snippets

PAGES = ["README.md", *(f"docs/{path.name}" for path in sorted(ROOT.glob("docs/*.md")))]


@pytest.mark.filterwarnings("error::sklearn_ordinal.exceptions.DataWarning")
@pytest.mark.parametrize("page", [page for page in PAGES if snippets(page)])
def test_snippets_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_snippets(page)


def test_the_filter_recipe_removes_mains_drift_and_the_reference(rng):
    clean = run_snippets("docs/preprocessing.md", 1)["clean"]
    X, t = rng.normal(size=(5, 4, 2560)).cumsum(axis=-1), np.arange(2560) / 256
    hum = rng.uniform(1, 3, (4, 1)) * np.sin(2 * np.pi * 50 * t)
    spoilt = X + hum + 100 * t * rng.random((4, 1)) + 5 * rng.normal(size=2560)
    assert abs(permutation_entropy(X + hum) - permutation_entropy(X)).mean() > 0.2
    before, after = (permutation_entropy(clean(data, 256, 50)) for data in (X, spoilt))
    assert abs(after - before).mean() < 0.03
