"""Pictures of surrogates and of tests against them."""

from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.signal import periodogram

from ._style import COLOURS, GREY, get_axes, plain, split_off, time_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_null_distribution(
    result: Any,
    epoch: int = 0,
    feature: int = 0,
    *,
    label: str = "statistic",
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw the histogram of a statistic on surrogates, and its value on the data.

    Parameters
    ----------
    result : fitted SurrogateTest, or the result of its `test`
        The test.
    epoch, feature : int, default=0
        Which statistic.
    label : str, default="statistic"
        For the horizontal axis.
    %(ax)s

    Returns
    -------
    %(drawn)s

    See Also
    --------
    plot_surrogates : The surrogates themselves.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_ordinal import SurrogateTest
    >>> from sklearn_ordinal.plotting import plot_null_distribution
    >>> x = np.random.default_rng(0).normal(size=300).cumsum()
    >>> ax = plot_null_distribution(SurrogateTest(np.ptp, random_state=0).fit([x]))
    """
    suffix = "_" if hasattr(result, "get_params") else ""
    statistic, null, z, p = (
        getattr(result, name + suffix)[epoch][..., feature]
        for name in ("statistic", "null_distribution", "zscores", "pvalues")
    )
    ax = get_axes(ax, (6, 4))
    varies = np.ptp(null) > 1e-9 * np.abs(null).max()
    ax.hist(
        null, "sturges" if varies else 1, color=GREY, label=f"{null.size} surrogates"
    )
    ax.axvline(statistic, color=COLOURS[5], label=f"data: z = {z:.1f}, p = {p:.2g}")
    ax.set(xlabel=plain(label), ylabel="surrogates")
    ax.margins(y=0.25)
    ax.legend(loc="upper center", ncols=2, fontsize="small", framealpha=1)
    return ax


def plot_surrogates(
    x: Any, surrogates: Any, *, sfreq: float | None = None, ax: "Axes | None" = None
) -> "Axes":
    """Draw a series above up to three of its surrogates, beside their spectra.

    Parameters
    ----------
    x : array-like of shape (n_times,)
        One channel.
    surrogates : array-like of shape (n_surrogates, n_times)
        From `make_surrogates`.
    sfreq : float, default=None
        Sampling rate in Hz.
    %(ax)s

    Returns
    -------
    %(drawn)s

    See Also
    --------
    plot_null_distribution : A statistic on many surrogates.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_ordinal.plotting import plot_surrogates
    >>> from sklearn_ordinal.surrogates import make_surrogates
    >>> x = np.random.default_rng(0).normal(size=300).cumsum()
    >>> ax = plot_surrogates(x, make_surrogates(x, "phase", 3, random_state=0))
    """
    if np.ndim(x) != 1 or np.shape(surrogates)[1:] != np.shape(x):
        raise ValueError(
            "Expected one channel and its (n_surrogates, n_times) surrogates, got "
            f"shapes {np.shape(x)} and {np.shape(surrogates)}."
        )
    rows = np.vstack([x, surrogates[:3]]).astype(float)
    names = ["data", *(f"surrogate {index}" for index in range(1, len(rows)))]
    offsets = -1.1 * (np.ptp(rows) or 1) * np.arange(len(rows))
    times = np.arange(rows.shape[1]) / (sfreq or 1)
    frequencies, power = periodogram(rows, sfreq or 1)
    ax = get_axes(ax, (11, 4))
    side = split_off(ax, 0.3)
    for index in reversed(range(len(rows))):  # the data last, on top
        style: dict[str, Any] = {"color": COLOURS[index - 1] if index else "black"}
        ax.plot(
            times, rows[index] - rows[0].mean() + offsets[index], linewidth=0.7, **style
        )
        side.plot(frequencies[1:], power[index, 1:], linewidth=0.6, **style)
    ax.set_yticks(offsets, names)
    ax.set(xlabel=time_label(sfreq), xlim=times[[0, -1]])
    unit = "Hz" if sfreq else "cycles per sample"
    side.set(xlabel=f"frequency ({unit})", ylabel="power density")
    side.set_yscale("log" if power.any() else "linear")
    return ax
