"""How often each Bonn set rejects the linear null at 5%, as a Markdown table."""

import warnings

import numpy as np

from sklearn_ordinal import SurrogateTest
from sklearn_ordinal.datasets import fetch_bonn
from sklearn_ordinal.ordinal import permutation_entropy
from sklearn_ordinal.signal import prediction_error

if __name__ == "__main__":
    bonn = fetch_bonn(download_if_missing=False)
    print(
        "| Statistic | Method |",
        " | ".join(bonn.target_names),
        "|\n" + "|---" * 7 + "|",
    )
    for statistic, method in [
        (permutation_entropy, "latent"),
        (permutation_entropy, "iaaft"),
        (prediction_error, "latent"),
    ]:
        test = SurrogateTest(
            statistic, method, n_surrogates=39, random_state=0, n_jobs=-1
        )
        cells = []
        for X in np.split(bonn.data, 5):
            with warnings.catch_warnings(record=True, action="always") as caught:
                share = np.mean(test.fit(X).pvalues_ <= 0.05)
            cells.append(f"{share:.2f}" + r"\*" * bool(caught))
        print(
            "|", " | ".join([statistic.__name__.replace("_", " "), method, *cells]), "|"
        )
