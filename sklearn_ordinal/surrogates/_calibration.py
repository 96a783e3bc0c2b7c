"""Where a textbook method is known to reject a true null hypothesis too often."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri
from scipy.stats import rankdata

from .._data._epochs import Epochs
from .._data._samples import to_float
from .._utils._messages import warn
from .._utils._numbers import centred, ratio, unit_scale
from .._utils._typing import Array
from ..exceptions import CalibrationWarning

# Of all series; a few of a Gaussian batch look skewed or smooth by chance.
_TOLERATED_SHARE = 0.1
_MIN_LENGTH = 32


class Traits(NamedTuple):
    """For each series."""

    roughness: Array  # variance of the second difference over that of the series
    tied: Array  # the share of neighbours that are equal
    non_gaussian: Array

    @classmethod
    def of(cls, samples: Array) -> "Traits":
        x = centred(samples / unit_scale(samples, axis=-1))
        x = ratio(x, x.std(axis=-1, keepdims=True))
        scores = ndtri((rankdata(samples, axis=-1) - 0.5) / x.shape[-1])
        roughness = np.minimum(*(np.diff(s, 2).var(axis=-1) for s in (x, scores)))
        varies, squares = x.any(axis=-1), x * x
        skewness = np.mean(squares * x, -1)
        kurtosis = np.mean(squares**2, -1) - 3
        return cls(
            np.where(varies, roughness, np.inf),
            varies * np.mean(np.diff(samples) == 0, axis=-1),
            varies & ((abs(skewness) > 1) | (kurtosis > 2) | (kurtosis < -1.2)),
        )


class Doubt(NamedTuple):
    applies: Callable[[Traits], Array]
    trait: str
    advice: str


_USE_LATENT = 'Use method="latent"'
_SMOOTH = Doubt(lambda t: t.roughness < 0.05, "very smooth", _USE_LATENT)
_SKEWED = Doubt(lambda t: t.non_gaussian, "far from Gaussian", _USE_LATENT)
_TIED = Doubt(lambda t: t.tied > 0.05, "coarsely rounded", _USE_LATENT)
OPEN_ENDS = Doubt(lambda t: t.roughness < 0.3, "smooth", "Use match_ends=True")
PHASE_DOUBTS = _SKEWED, _TIED
IAAFT_DOUBTS = _SMOOTH, _SKEWED, _TIED
AAFT_DOUBTS = (Doubt(lambda t: t.roughness < 0.3, "smooth", _USE_LATENT), _TIED)


def warn_if_miscalibrated(
    epochs: Epochs, method: str, doubts: tuple[Doubt, ...]
) -> None:
    counts = np.zeros(len(doubts))
    for _, batch in epochs.batches(lambda n_times: 8 * n_times) if doubts else ():
        if batch.shape[-1] >= _MIN_LENGTH:
            traits = Traits.of(to_float(batch))
            counts += [doubt.applies(traits).sum() for doubt in doubts]
    for doubt, share in zip(
        doubts, counts / len(epochs) / epochs.n_channels, strict=True
    ):
        if share > _TOLERATED_SHARE:
            warn(
                f"{share:.0%} of the series are {doubt.trait}, where method={method!r} "
                f"as set here rejects linear signals too often. {doubt.advice}.",
                CalibrationWarning,
            )
