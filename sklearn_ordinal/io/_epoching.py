"""Cutting recordings into labelled epochs, at once or in batches."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import starmap
from typing import Any, NamedTuple

import numpy as np

from .._data._epoch_array import carried_subjects, with_description
from .._data._recording import is_array
from .._data._samples import Origin, check_samples, may_round
from .._data._subjects import join_subjects
from .._utils import _limits
from .._utils._params import check_int
from .._utils._typing import Array, Length, Names
from ._cutter import REMEDY, Cutter


class _Fields(NamedTuple):
    X: Array
    y: Array
    groups: Array
    times: Array


class LabelledEpochs(_Fields):
    """Epochs with their labels, groups and start times.

    Attributes
    ----------
    X : EpochArray of shape (n_epochs, n_channels, window)
        The samples, with their rate, channel names and units.
    y : ndarray of shape (n_epochs,)
        The label of each epoch.
    groups : ndarray of shape (n_epochs,)
        The group of each epoch, for a cross-validation splitter.
    times : ndarray of shape (n_epochs,)
        Each epoch's start in its recording: in seconds, or without a rate in samples.
    dropped : list of dict
        For each recording, how many epochs were left out as "unlabelled", "rejected",
        "marked bad", for "no signal" or for their "amplitude". It is no member of the
        tuple. The batches of `iter_epochs` share one list, which is complete after the
        last.

    See Also
    --------
    make_epochs : Returns it.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_ordinal.io import make_epochs
    >>> make_epochs(np.zeros((2, 300)), 100, sfreq=100).times
    array([0., 1., 2.])
    """

    dropped: Sequence[dict[str, int]] = ()


def _labelled(cutter: Cutter, fields: Iterable[Array]) -> LabelledEpochs:
    epochs = LabelledEpochs(*fields)
    epochs.dropped = cutter.dropped
    return epochs


def make_epochs(
    recordings: Any,
    window: Length,
    step: Length | None = None,
    *,
    y: Any = None,
    groups: Any = None,
    events: Any = None,
    min_overlap: float = 0.5,
    crop: tuple[Length | None, Length | None] | None = None,
    sfreq: float | None = None,
    reject: Names | None = None,
    max_amplitude: float | None = None,
    drop_unlabelled: bool = False,
) -> LabelledEpochs:
    """Cut one or several recordings into epochs.

    No epoch spans a gap. One that touches a span marked BAD, or a time at which no
    channel has a signal, is dropped and counted. The epochs of one flawless recording
    are read-only views of its samples, so overlap costs no memory. Neighbouring epochs
    are alike: always cross-validate with `groups`.

    Parameters
    ----------
    recordings : recording, list of recordings or Study
        Arrays of shape (n_channels, n_times), data frames, `mne.io.Raw` or
        `Recording` objects, all with the same channels and rate. Voltages are
        converted to the first one's unit. A study from `read_folder` also gives its
        patients, and its labels or else its events.
    window : int or str
        Samples in an epoch. A text is a duration, such as "2s".
    step : int or str, default=None
        Samples from one epoch to the next; by default `window`.
    y : sequence, default=None
        One label for each recording, which all its epochs get, or a pandas Series
        that is indexed by subject. `events` with `drop_unlabelled` then only choose
        the epochs.
    groups : sequence, default=None
        One value for each recording, such as its patient. By default it is the patient
        that `read_folder` found, or else the recording's index. `X` carries it too.
    events : str, list of str, dict or intervals, default=None
        What `y` says. By default it is the text of the annotation that covers the
        epoch, or "". One or several texts give 1 within such annotations and 0
        elsewhere; a dict maps texts to other integers. In place of a text, a tuple
        such as `("sz onset", "sz end")` stands for the time between two markers.
        `(start, stop)` intervals in seconds, or a data frame of them, give 1 and 0
        too; with several recordings, pass a list for each.
    min_overlap : float, default=0.5
        The share of an epoch that events must cover to label it; 0 means any part,
        or a marker. Of several labels, the one that covers most wins.
    crop : (start, stop), default=None
        Read only this part of each recording, in samples or as in `("30s", "90s")`.
        None leaves an end open. Times still count from the recording's start.
    sfreq : float, default=None
        Sampling rate in Hz, where the recordings carry none.
    reject : str or sequence of str, default=None
        Also drop the epochs that touch an annotation whose text begins like this, in
        any letter case, such as "artefact". `()` keeps those that are marked BAD.
    max_amplitude : float, default=None
        Drop the epochs in which a channel spans more than so many µV from peak to
        peak. Signals beside the EEG, such as an ECG, do not count.
    drop_unlabelled : bool, default=False
        Drop the epochs that no event labels.

    Returns
    -------
    X, y, groups, times : LabelledEpochs
        A named tuple, whose attribute `dropped` counts what was left out.

    See Also
    --------
    iter_epochs : The same in batches, for recordings that do not fit in memory.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_ordinal.io import make_epochs
    >>> eeg = np.zeros((19, 1000))
    >>> X, y, groups, times = make_epochs(eeg, 200, events=[(4, 7)], sfreq=100)
    >>> X.shape, y, times
    ((5, 19, 200), array([0, 0, 1, 1, 0]), array([0., 2., 4., 6., 8.]))
    """
    cutter = Cutter(
        recordings,
        window,
        step,
        y=y,
        groups=groups,
        events=events,
        min_overlap=min_overlap,
        crop=crop,
        sfreq=sfreq,
        reject=reject,
        max_amplitude=max_amplitude,
        drop_unlabelled=drop_unlabelled,
    )
    first, stretches = cutter.recordings[0], cutter.stretches[0]
    is_one_stretch = len(cutter.recordings) == 1 and len(stretches) == 1
    # Views of a file's samples would also hold all that lies between sparse epochs.
    wastes_nothing = is_array(first) or cutter.windows.step <= cutter.windows.length
    if not is_one_stretch or not wastes_nothing or cutter.drop_unlabelled:
        batches = _copied(cutter)
    else:
        if not is_array(first):
            n_times = stretches[0].stop - stretches[0].start
            _limits.check_size(8 * first.shape[0] * n_times, "The recording", REMEDY)
        batches = list(cutter.batches(cutter.counts[0]))
    if not batches:
        counts = sum(map(Counter, cutter.dropped), Counter[str]())
        raise ValueError(f"No epoch is left, since all are dropped: {dict(counts)}.")
    return _labelled(cutter, batches[0])


def _copied(cutter: Cutter) -> list[tuple[Array, ...]]:
    """Gather all batches in a single one, if there are any."""
    n_epochs = sum(cutter.counts)
    shape = cutter.description.n_channels, cutter.windows.length
    _limits.check_output_size(n_epochs, math.prod(shape), REMEDY)
    X = np.empty((n_epochs, *shape))
    filled, subjects, labels, groups, times = 0, [], [], [], []
    for batch in starmap(_Fields, cutter.batches(None)):
        if may_round(batch.X.dtype):
            check_samples(batch.X, Origin(epoch=filled), allow_nan=True)
        X[filled : filled + len(batch.X)] = batch.X
        filled += len(batch.X)
        subjects.append(carried_subjects(batch.X))
        labels.append(batch.y)
        groups.append(batch.groups)
        times.append(batch.times)
    if not filled:
        return []
    X.resize((filled, *shape), refcheck=False)
    epochs = with_description(X, cutter.description, subjects=join_subjects(subjects))
    return [(epochs, *map(np.concatenate, (labels, groups, times)))]


def iter_epochs(
    recordings: Any,
    window: Length,
    step: Length | None = None,
    *,
    y: Any = None,
    groups: Any = None,
    events: Any = None,
    min_overlap: float = 0.5,
    crop: tuple[Length | None, Length | None] | None = None,
    sfreq: float | None = None,
    reject: Names | None = None,
    max_amplitude: float | None = None,
    drop_unlabelled: bool = False,
    batch_size: int | None = None,
) -> Iterator[LabelledEpochs]:
    """Yield the epochs of `make_epochs` in batches, reading only as much as needed.

    The options are explained under `make_epochs`. A batch comes from a single
    recording.

    Parameters
    ----------
    recordings : recording, list of recordings or Study
        What to cut.
    window : int or str
        Samples in an epoch. A text is a duration, such as "2s".
    %(step)s
    y : sequence, default=None
        One label for each recording.
    groups : sequence, default=None
        One value for each recording, such as its patient.
    events : str, list of str, dict or intervals, default=None
        What `y` says.
    min_overlap : float, default=0.5
        The share of an epoch that events must cover to label it.
    crop : (start, stop), default=None
        Read only this part of each recording.
    %(sfreq)s
    reject : str or sequence of str, default=None
        Also drop the epochs that touch an annotation whose text begins like this.
    max_amplitude : float, default=None
        Drop the epochs whose peak-to-peak exceeds so many µV.
    drop_unlabelled : bool, default=False
        Drop the epochs that no event labels.
    batch_size : int, default=None
        The most epochs in a batch; by default about two million samples' worth.

    Yields
    ------
    batch : LabelledEpochs
        The named tuple `X, y, groups, times`.

    See Also
    --------
    make_epochs : All epochs at once.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn_ordinal.io import iter_epochs
    >>> [len(batch.X) for batch in iter_epochs(np.zeros((2, 500)), 100, batch_size=3)]
    [3, 2]
    """
    cutter = Cutter(
        recordings,
        window,
        step,
        y=y,
        groups=groups,
        events=events,
        min_overlap=min_overlap,
        crop=crop,
        sfreq=sfreq,
        reject=reject,
        max_amplitude=max_amplitude,
        drop_unlabelled=drop_unlabelled,
    )
    size = None if batch_size is None else check_int(batch_size, "batch_size")
    return (_labelled(cutter, batch) for batch in cutter.batches(size))
