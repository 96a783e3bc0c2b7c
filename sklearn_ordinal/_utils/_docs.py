"""Finishing the public objects: shared parts of their docstrings, and their paths.

A line `%(key)s` in a docstring gives way to a shared description or a cited work.
"""

import inspect
import re
import sys
import textwrap
from collections.abc import Iterable
from typing import Any

from .._pickles import make_storable

WORKS = {
    "albano2008": (
        "Albano, Brodfuehrer, Cellucci, Tigno & Rapp (2008). Time series analysis, or "
        "the quest for quantitative measures of time dependent behavior."
    ),
    "amigo2007": (
        "Amigó, Zambrano & Sanjuán (2007). True and false forbidden patterns in "
        "deterministic and random dynamics. Europhysics Letters 79, 50001."
    ),
    "azami2016": (
        "Azami & Escudero (2016). Amplitude-aware permutation entropy: illustration in"
        " spike detection and signal segmentation. Computer Methods and Programs in "
        "Biomedicine 128, 40."
    ),
    "bandt2002": (
        "Bandt & Pompe (2002). Permutation entropy: a natural complexity measure for "
        "time series. Physical Review Letters 88, 174102."
    ),
    "beim_graben2015": (
        "beim Graben & Hutt (2015). Detecting event-related recurrences by symbolic "
        "analysis: applications to human language processing. Philosophical "
        "Transactions of the Royal Society A 373, 20140089."
    ),
    "benjamini1995": (
        "Benjamini & Hochberg (1995). Controlling the false discovery rate: a "
        "practical and powerful approach to multiple testing. Journal of the Royal "
        "Statistical Society B 57, 289."
    ),
    "costa2002": (
        "Costa, Goldberger & Peng (2002). Multiscale entropy analysis of complex "
        "physiologic time series. Physical Review Letters 89, 068102."
    ),
    "esteller2001": (
        "Esteller, Echauz, Tcheng, Litt & Pless (2001). Line length: an efficient "
        "feature for seizure onset detection. 23rd Conference of the IEEE EMBS."
    ),
    "fadlallah2013": (
        "Fadlallah, Chen, Keil & Príncipe (2013). Weighted-permutation entropy: a "
        "complexity measure for time series incorporating amplitude information. "
        "Physical Review E."
    ),
    "fraser1986": (
        "Fraser & Swinney (1986). Independent coordinates for strange attractors from "
        "mutual information. Physical Review A 33, 1134."
    ),
    "freedman1983": (
        "Freedman & Lane (1983). A nonstochastic interpretation of reported "
        "significance levels. Journal of Business & Economic Statistics 1, 292."
    ),
    "gabor1946": ("Gabor (1946). Theory of communication. Journal of the IEE 93, 429."),
    "groth2005": (
        "Groth (2005). Visualization of coupling in time series by order recurrence "
        "plots. Physical Review E."
    ),
    "hjorth1970": (
        "Hjorth (1970). EEG analysis based on time domain properties. "
        "Electroencephalography and Clinical Neurophysiology 29, 306."
    ),
    "inouye1991": (
        "Inouye et al. (1991). Quantification of EEG irregularity by use of the "
        "entropy of the power spectrum. Electroencephalography and Clinical "
        "Neurophysiology 79, 204."
    ),
    "jauregui2018": (
        "Jauregui, Zunino, Lenzi, Mendes & Ribeiro (2018). Characterization of time "
        "series via Rényi complexity-entropy curves."
    ),
    "keller2003": (
        "Keller & Lauffer (2003). Symbolic analysis of high-dimensional time series. "
        "International Journal of Bifurcation and Chaos 13, 2657."
    ),
    "keller2006": (
        "Keller & Sinn (2006). Verteilung ordinaler Muster in EEG-Daten. Talk at the "
        "annual meeting of the GMDS."
    ),
    "kennel1992": (
        "Kennel, Brown & Abarbanel (1992). Determining embedding dimension for "
        "phase-space reconstruction using a geometrical construction. Physical Review "
        "A 45, 3403."
    ),
    "king2013": (
        "King et al. (2013). Information sharing in the brain indexes consciousness in"
        " noncommunicative patients. Current Biology 23, 1914."
    ),
    "lempel1976": (
        "Lempel & Ziv (1976). On the complexity of finite sequences. IEEE Transactions"
        " on Information Theory 22, 75."
    ),
    "marwan2007": (
        "Marwan, Romano, Thiel & Kurths (2007). Recurrence plots for the analysis of "
        "complex systems. Physics Reports 438, 237."
    ),
    "miller1955": (
        "Miller (1955). Note on the bias of information estimates. In Information "
        "Theory in Psychology, 95."
    ),
    "nichols2002": (
        "Nichols & Holmes (2002). Nonparametric permutation tests for functional "
        "neuroimaging: a primer with examples. Human Brain Mapping 15, 1."
    ),
    "olivares2012": (
        "Olivares, Plastino & Rosso (2012). Contrasting chaos with noise via local "
        "versus global information quantifiers. Physics Letters A 376, 1577."
    ),
    "olshen2004": (
        "Olshen, Venkatraman, Lucito & Wigler (2004). Circular binary segmentation for "
        "the analysis of array-based DNA copy number data. Biostatistics 5, 557."
    ),
    "richman2000": (
        "Richman & Moorman (2000). Physiological time-series analysis using "
        "approximate entropy and sample entropy. American Journal of Physiology 278, "
        "H2039."
    ),
    "rosso2007": (
        "Rosso, Larrondo, Martin, Plastino & Fuentes (2007). Distinguishing noise from"
        " chaos. Physical Review Letters 99, 154102."
    ),
    "rostaghi2016": (
        "Rostaghi & Azami (2016). Dispersion entropy: a measure for time-series "
        "analysis. IEEE Signal Processing Letters 23, 610."
    ),
    "schreiber1996": (
        "Schreiber & Schmitz (1996). Improved surrogate data for nonlinearity tests. "
        "Physical Review Letters 77, 635."
    ),
    "schreiber2000": (
        "Schreiber (2000). Measuring information transfer. Physical Review Letters 85,"
        " 461."
    ),
    "staniek2008": (
        "Staniek & Lehnertz (2008). Symbolic transfer entropy. Physical Review Letters"
        " 100, 158101."
    ),
    "theiler1992": (
        "Theiler, Eubank, Longtin, Galdrikian & Farmer (1992). Testing for "
        "nonlinearity in time series: the method of surrogate data. Physica D 58, 77."
    ),
    "unakafov2014": (
        "Unakafov & Keller (2014). Conditional entropy of ordinal patterns. Physica D "
        "269, 94."
    ),
}

_ENTRIES = """\
order : int, default=4
    Points in a pattern, from 2 to 20.
delay : int, str or a sequence of those, default=1
    Samples between the points, or a duration such as "16ms". Each delay gives a block
    of columns.
ties : {"falling", "rising", "split"}, default="falling"
    Of two equal values, the older ("falling") or the newer ranks higher. "split" shares
    the count among all orders of the equal values, up to `order=7`.
window : int or str, default=None
    Samples in a window, or a duration such as "2s"; by default the whole epoch.
step : int or str, default=None
    Samples or time from one window to the next; by default `window`.
summary : str, sequence of str or None, default="mean"
    Any of "mean", "std", "min", "max" and "median" over an epoch's windows, or
    None for a column for each window.
sfreq : float, default=None
    Sampling rate in Hz, where the input carries none.
channel_names : sequence of str or True, default=None
    Names for the columns. By default, as with True, they are those that the input
    carries, or else `ch0`, `ch1`, ...
n_jobs : int, default=None
    Number of jobs, as in joblib. Small inputs run in one.
verbose : bool, default=False
    Show a progress bar.
taper : {"hann", "gaussian"}, default="hann"
    The window function of the spectrum. The Gaussian one, of the Gabor transform, has
    a standard deviation of a sixth of its length.
highlight : str, int or a sequence of those, default=None
    Channels to draw in colour, while the others turn grey. A map names them in bold.
events : sequence of (start, stop) or (start, stop, text), default=None
    Marked, in the units of the time axis; by default the recording's annotations.
ax : matplotlib.axes.Axes, default=None
    Where to draw; by default in a new figure.
data_home : path, default=None
    By default the environment variable `SKLEARN_ORDINAL_DATA`, or else
    `~/sklearn_ordinal_data`.
download_if_missing : bool, default=True
    If False, missing files raise an error.
return_X_y : bool, default=False
    Return `(data, target)` instead of a bunch.
random_state : int, Generator or RandomState, default=None
    Pass an int for results that repeat.
quantile : float, default=0.5
    For "entropy": the share of the criterion's area that lies below ε.
epsilon_grid : int or array-like, default=100
    The candidates, or how many to spread between the median shortest and the
    median longest edge of the epochs' spanning trees.
min_dwell : int, default=2
    A domain holds at least this many consecutive samples.
min_occupancy : float, default=0.05
    A domain holds at least this share of its epoch.
theta : float, default=0.7
    Domains are the same if their distance, on the unit sphere, is below it.
joint : bool, default=True
    Keep the linear relations between channels.
max_iter : int, default=100
    The most steps of "iaaft".
match_ends : bool, default=True
    For Fourier methods, first fade the last sixteenth of each epoch into its
    start. The estimator then sees epochs that are so much shorter.
columns : dict, default=None
    The titles of a table's "start", "stop", "duration", "text", "file" or "date", where
    they are not found or not the right ones; None means no such column. A unit may come
    with a title, as in `("Beginn", "ms")`, and so may "mm:ss", "samples", "clock" or
    "elapsed". "stop" may be "next", and "duration" a number of seconds.
decimal : {".", ","}, default=None
    The decimal mark, for a table that does not show which it is.
sheet : str, default=None
    The sheet of a workbook that has events on several.
encoding : str, default=None
    The encoding of a table that is not in UTF-8, UTF-16 or cp1252, such as "cp1251".
groups : array-like of shape (n_epochs,) or "independent", default=None
    The subject of each epoch, by default the one that `X` carries from `make_epochs`.
    "independent" says that each epoch is of another subject.
texts : str, list or callable, default=None
    The texts of the events to keep, or a function that tells. A tuple such as
    `("sz onset", "sz end")` stands for the time between two markers.
views : "ordinal", or list of str and of (str, transformer), default=None
    By default "patterns", "coupling", "spectrum", "covariance", "shape", "waveform" and
    "envelope". "ordinal" takes those that no channel's gain, offset or unit changes:
    "patterns", "coupling", "channels", "envelope" and "timing". A list holds any of
    these, and your own transformers of epochs. Those never see `y`, and their settings
    can be searched as `name__parameter`.
view_scores_ : dict of str to float
    The share of the targets' variance that each view explains alone, on held-out
    epochs. 0 or less means nothing.
view_weights_ : dict of str to float
    The weight of each view in the sum. They vary more than the scores do.
views_left_out_ : dict of str to str
    The views that do not apply to the training epochs, each with the reason.
transformers_ : dict of str to transformer
    Your own views, fitted.
n_channels_in_ : int
    Number of channels seen in `fit`.
channel_names_ : list of str
    Their names, as the columns have them.
sfreq_ : float or None
    The sampling rate, if the input carried one.
units_ : tuple of str or None
    The unit of each channel, if the input carried them.
n_features_in_ : int
    The width of 2-D input, otherwise the number of channels.
feature_names_in_ : ndarray of str
    The columns, if the input was a data frame with named columns.
"""
FRAGMENTS = {
    name: entry
    for entry, name in re.findall(r"^((\w+) : .*\n(?: .*\n)+)", _ENTRIES, re.M)
}
FRAGMENTS["input_attributes"] = _ENTRIES[_ENTRIES.index("n_channels_in_ :") :]


# Other meanings of the same names, mostly for the plain functions.
FRAGMENTS |= {
    "series": "x : array-like of shape (..., n_times)\n    The series, with time last.",
    "multichannel": (
        "x : array-like of shape (..., n_channels, n_times)\n"
        "    The channels, with time last."
    ),
    "delays": (
        "delay : int, str or a sequence of those, default=1\n"
        '    Samples between the points, or a duration such as "16ms". A sequence\n'
        "    adds an axis to the result."
    ),
    "tie_rule": (
        'ties : {"falling", "rising"}, default="falling"\n'
        '    Of two equal values, the older ("falling") or the newer ranks higher.'
    ),
    "scales": (
        "scale : int or sequence of int, default=1\n"
        "    First average runs of so many samples. A sequence adds a last axis."
    ),
    "omit": (
        'nan_policy : {"raise", "omit"}, default="raise"\n'
        "    What to do about NaN, masks, dropouts and what is marked bad.\n"
        '    "omit" leaves out the patterns that touch them, and gives NaN if none is '
        "left."
    ),
    "each_series": "values : float or ndarray of shape (...)\n    One for each series.",
    "each_epoch": (
        "values : float or ndarray of shape (...)\n    One for all channels together."
    ),
    "each_pair": (
        "matrix : ndarray of shape (..., n_channels, n_channels)\n"
        "    Entry `[a, b]` is from channel a to channel b."
    ),
    "training_epochs": (
        "X : array-like, list of arrays or mne.Epochs\n"
        "    `(n_epochs, n_channels, n_times)`, or any other form of epochs."
    ),
    "training_groups": (
        "groups : array-like of shape (n_epochs,), default=None\n"
        "    The patient of each epoch, by default the one that `X` carries. Tuning\n"
        "    aims at unseen patients, or else holds out runs of neighbouring epochs."
    ),
    "new_epochs": (
        "X : array-like, list of arrays or mne.Epochs\n"
        "    Epochs with the channels and the rate seen in `fit`."
    ),
    "view_attributes": "".join(
        FRAGMENTS[name]
        for name in (
            "view_scores_",
            "view_weights_",
            "views_left_out_",
            "transformers_",
        )
    ),
    "drawn": "ax : matplotlib.axes.Axes\n    The axes drawn on.",
}
FRAGMENTS |= {
    key: textwrap.fill(work, 80, initial_indent="* ", subsequent_indent="  ")
    for key, work in WORKS.items()
}


def describe_options(key: str, options: Iterable[str]) -> None:
    """Let `%(key)s` stand for a list of quoted options, so that none is left out."""
    FRAGMENTS[key] = textwrap.fill(", ".join(f'"{name}"' for name in options) + ".", 76)


def fill_docstring(documented: Any) -> None:
    """Replace each line of the form `%(name)s` by that fragment."""

    def fragment(match: re.Match[str]) -> str:
        return textwrap.indent(FRAGMENTS[match[2]].rstrip(), match[1])

    if "%(" in (text := documented.__doc__ or ""):
        documented.__doc__ = re.sub(r"^( *)%\((\w+)\)s$", fragment, text, flags=re.M)


def publish(package: str) -> None:
    """Finish the objects in a package's `__all__`: their paths and their docstrings."""
    module = sys.modules[package]
    for name in module.__all__:
        member = getattr(module, name)
        methods = inspect.getmembers(member, inspect.isfunction)
        for documented in [member, *(method for _, method in methods)]:
            fill_docstring(documented)
        if inspect.isclass(member):
            make_storable(member, package)
        else:
            member.__module__ = package
