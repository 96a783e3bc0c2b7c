"""Surrogate tests of real EEG, which is read from `SKLEARN_ORDINAL_DATA`."""

import sys
import warnings

import numpy as np
from calibrate_surrogates import cell, row
from tasks import tasks

from sklearn_ordinal import SurrogateTest, WindowedEntropyFeatures
from sklearn_ordinal.datasets import fetch_bonn
from sklearn_ordinal.exceptions import CalibrationWarning
from sklearn_ordinal.ordinal import permutation_entropy


def rejections():
    """How often each Bonn set rejects the linear null at 5%."""
    bonn = fetch_bonn(download_if_missing=False)
    print(row("Statistic", "Method", *bonn.target_names))
    for statistic, method in [
        (permutation_entropy, "latent"),
        (permutation_entropy, "iaaft"),
    ]:
        test = SurrogateTest(
            statistic, method, n_surrogates=39, random_state=0, n_jobs=-1
        )
        cells = [cell(test.fit(X).pvalues_) for X in np.split(bonn.data, 5)]
        print(row(statistic.__name__.replace("_", " "), method, *cells), flush=True)


def withheld(n_series=1000):
    """How many series lose the p-value of their entropy, or get no z-score."""
    entropy = WindowedEntropyFeatures(measures="entropy")
    test = SurrogateTest(entropy, n_surrogates=2, random_state=0, n_jobs=-1)
    for task in tasks():
        series = np.asarray(task.X).reshape(-1, task.X.shape[-1])
        test.fit(np.random.default_rng(0).permutation(series)[:n_series])
        shares = (np.isnan(found).mean() for found in (test.pvalues_, test.zscores_))
        print(task.name, *(f"{share:.3f}" for share in shares), flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore", CalibrationWarning)
    for study in (rejections, withheld):
        if study.__name__ in (sys.argv[1:] or [study.__name__]):
            study()
