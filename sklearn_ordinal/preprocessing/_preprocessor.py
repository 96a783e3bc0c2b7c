"""The estimator that makes samples comparable."""

import copy
from collections import ChainMap
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import Any, Self

import numpy as np
from sklearn.base import TransformerMixin, clone
from sklearn.utils.validation import check_is_fitted

from .._data._description import (
    Description,
    agree_on,
    compare,
    in_shared_units,
    refuse_channels,
    types_by_name,
    unit_gains,
)
from .._data._epoch_array import EpochArray, with_description, with_subjects
from .._data._epochs import Epochs
from .._data._opening import open_recording, read_stream, wrap_recording
from .._data._recording import Recording, source_of
from .._data._study import Study
from .._engine._base import TRAINING, SeriesEstimator, check_input_features
from .._utils._limits import check_size
from .._utils._numbers import fill
from .._utils._parallel import run_tasks, share_jobs
from .._utils._typing import Array
from ._chain import Chain
from ._parts import (
    Part,
    description_of_part,
    doubts_about,
    name_of_part,
    naming,
    read_parts,
    subjects_of_parts,
)
from ._processed import processed
from ._settings import PreprocessorSettings, check_preprocessor_settings


class Preprocessor(
    TransformerMixin,
    SeriesEstimator,
    auto_wrap_output_keys=None,  # type: ignore[call-arg]
):
    """Bring recordings to the same channels, unit, montage, band and rate.

    Every step is off by default. They run in this order: `channels` and `exclude`,
    `unit`, `flat_seconds`, `max_clipped`, `montage`, `band` and `notch`, `resample`.
    The filters are linear-phase FIR filters that shift nothing in time and cross no
    gap, and NaN spreads only as far as they reach. `transform` takes epochs in a
    Pipeline, `apply` a recording or a study, and `stream` a recording's chunks; the
    last two need no `fit`.

    Parameters
    ----------
    channels : sequence of str or "eeg", default=None
        The channels to keep, in this order and in any spelling: "T3" finds
        "EEG T7-REF". "eeg" keeps all known electrodes, under their usual names, front
        to back. Where depth contacts or the like outnumber those, it keeps both, as
        they are named.
    montage : {"average", "bipolar"} or sequence of pairs of str, default=None
        "average" subtracts from the EEG the mean of its channels that are not missing;
        other signals, such as an ECG, stay as they are. "bipolar" gives the
        18 longitudinal pairs. Pairs are made from referential or bipolar channels.
    exclude : str or sequence of str, default=None
        Channels to leave out, in any spelling. An electrode takes its pairs with it.
    resample : float, default=None
        The new rate in Hz.
    band : (float or None, float or None), default=None
        The lowest and the highest frequency that pass in full, in Hz.
    notch : float or sequence of float, default=None
        Frequencies of mains hum to remove. Those above half the rate are skipped.
    unit : {"V", "mV", "uV", "nV"}, default=None
        The unit to convert to. A channel of unknown unit is then an error.
    flat_seconds : float, default=None
        Runs of one value that last this long become NaN, as those of a dead or
        saturated electrode should. In a voltage, half a second always does.
    max_clipped : float, default=None
        A second of a channel becomes NaN if more than this share of its samples, such
        as 0.05, sit at its highest or lowest value, as when the amplifier clips.
    missing : {"raise", "nan", "drop"}, default="raise"
        What to do about a channel or a pair that the input lacks. After `fit` the
        output's channels are fixed, so "drop" drops those that any training input
        lacked, and later input must have the rest.
    %(sfreq)s
    channel_names : sequence of str, default=None
        The names of the input's channels, where it carries none.
    %(n_jobs)s

    Attributes
    ----------
    channel_names_out_ : tuple of str or None
        The channels of the output.
    sfreq_out_ : float or None
        Its rate.
    %(input_attributes)s

    See Also
    --------
    sklearn_ordinal.io.read_folder : Opens a folder of unlike recordings.

    Examples
    --------
    >>> from sklearn_ordinal import Preprocessor
    >>> from sklearn_ordinal.datasets import make_seizure_recording
    >>> recording = make_seizure_recording(60, [], random_state=0)  # simulated
    >>> clean = Preprocessor(montage="bipolar", resample=128, band=(0.5, 45))
    >>> clean.apply(recording)
    <Recording of 18 channels, 7680 samples at 128 Hz>
    """

    _learnt_with = (
        *("channels", "montage", "resample", "band", "notch", "unit", "flat_seconds"),
        *("max_clipped", "missing", "sfreq", "channel_names", "exclude"),
    )
    _allows_nan = _keeps_epochs = True
    _is_biased_by_length = False

    def __init__(
        self,
        channels: str | Sequence[str] | None = None,
        montage: str | Sequence[Sequence[str]] | None = None,
        *,
        exclude: str | Sequence[str] | None = None,
        resample: float | None = None,
        band: tuple[float | None, float | None] | None = None,
        notch: float | Sequence[float] | None = None,
        unit: str | None = None,
        flat_seconds: float | None = None,
        max_clipped: float | None = None,
        missing: str = "raise",
        sfreq: float | None = None,
        channel_names: Sequence[str] | None = None,
        n_jobs: int | None = None,
    ) -> None:
        self.channels = channels
        self.montage = montage
        self.exclude = exclude
        self.resample = resample
        self.band = band
        self.notch = notch
        self.unit = unit
        self.flat_seconds = flat_seconds
        self.max_clipped = max_clipped
        self.missing = missing
        self.sfreq = sfreq
        self.channel_names = channel_names
        self.n_jobs = n_jobs

    def fit(self, X: Any, y: Any = None) -> Self:
        """Check the input, and fix the channels and the rate of the output.

        Parameters
        ----------
        X : array-like, list of arrays, mne.Epochs or list of recordings
            The members of a list need not be alike. Recordings are not read.
        y : None
            Ignored.

        Returns
        -------
        self : object
            The fitted preprocessor.
        """
        return self._fit(X, read_parts(X, self.sfreq))

    def transform(self, X: Any) -> Any:
        """Preprocess each epoch, or each recording of a list, by itself.

        Parameters
        ----------
        X : array-like, list of arrays, mne.Epochs or list of recordings
            It may differ from the input of `fit` in whatever the steps even out.

        Returns
        -------
        Xt : EpochArray of shape (n_epochs, n_channels_out, n_times_out), or list
            A list if the lengths differ, or if a recording has gaps; such a one stays
            a `Recording`, so that later steps know of them.
        """
        check_is_fitted(self)
        fitted = self._as_fitted()
        return fitted._transform(X, read_parts(X, fitted.sfreq))

    def fit_transform(self, X: Any, y: Any = None) -> Any:
        """Fit and transform.

        Parameters
        ----------
        X : array-like, list of arrays, mne.Epochs or list of recordings
            As for `fit`.
        y : None
            Ignored.

        Returns
        -------
        Xt : EpochArray of shape (n_epochs, n_channels_out, n_times_out), or list
            As from `transform`.
        """
        parts = read_parts(X, self.sfreq)
        return self._fit(X, parts)._transform(X, parts)

    def apply(self, recording: Any, *, sfreq: float | None = None) -> Any:
        """Preprocess a recording lazily: each span is computed when it is read.

        Parameters
        ----------
        recording : array-like, data frame, mne.io.Raw, Recording or Study
            `(n_channels, n_times)`. After a `fit`, it must give the same output. All
            recordings of a study get the same channels, as after a `fit` on them.
        %(sfreq)s

        Returns
        -------
        recording : Recording or Study
            With the gaps, the annotations and the start time of the input.
        """
        if isinstance(recording, Study):
            return self._apply_to_study(recording, sfreq)
        source = open_recording(recording, sfreq)
        clean = self._applied(source)
        lengths = (stretch.stop - stretch.start for stretch in source.stretches)
        source_of(clean).chain.warn_of_short(lengths)
        return clean

    def _apply_to_study(self, study: Study, sfreq: float | None) -> Study:
        shared = self
        if self._settings().follows_input and not hasattr(self, "sfreq_out_"):
            shared = clone(self).fit(study.recordings)
        cleaned = []
        for index, recording in enumerate(study.recordings):
            with naming(recording, index):
                cleaned.append(shared.apply(recording, sfreq=sfreq))
        return study._with_recordings(cleaned)

    def _applied(self, source: Recording) -> Recording:
        in_force = self._in_force()
        source = wrap_recording(source, in_force.sfreq)
        chain = in_force._chain_of(source, "The recording")
        return processed(in_force, chain, source)

    def stream(
        self, chunks: Iterable[Any], *, sfreq: float | None = None
    ) -> Iterator[EpochArray]:
        """Yield the samples of `apply` as soon as the filters allow.

        A sample comes out half a filter's length after it went in, such as 3.3 s for a
        band from 0.5 Hz, plus `flat_seconds`, plus 12 samples at the lower rate when
        resampling, plus 1 s with `max_clipped`. The last ones come when the chunks end.

        Parameters
        ----------
        chunks : iterable of array-like of shape (n_channels, n_new)
            Consecutive pieces of one recording, of any sizes.
        %(sfreq)s

        Yields
        ------
        chunk : EpochArray of shape (n_channels_out, n_new)
            Samples with their description, for the `stream` of another estimator.
        """
        in_force = self._in_force()
        if stream := read_stream(chunks, sfreq or in_force.sfreq):
            chain = in_force._chain_of(stream.first, "The stream")
            refuse_channels(doubts_about(stream.first, chain.picks))
            for piece in chain.stream(stream.chunks):
                yield with_description(piece, chain.output)

    def get_feature_names_out(self, input_features: Any = None) -> Array:
        """Name the channels of the output.

        Parameters
        ----------
        input_features : array-like of str, default=None
            Only checked against the input of `fit`.

        Returns
        -------
        names : ndarray of str objects
            One for each channel.
        """
        check_input_features(self, input_features)
        return np.array(self.channel_names_out_ or self.channel_names_, dtype=object)

    def __init_subclass__(cls, **options: Any) -> None:
        # Each subclass must decline anew to have its output made a data frame.
        super().__init_subclass__(auto_wrap_output_keys=None, **options)

    def set_output(self, *, transform: str | None = None) -> Self:
        """Do nothing, so that a Pipeline can set the output of its other steps.

        Parameters
        ----------
        transform : str, default=None
            Ignored: epochs do not fit a data frame.

        Returns
        -------
        self : object
            The transformer.
        """
        return self

    @property
    def _learns_nothing(self) -> bool:
        if getattr(self, "_inputs_alike", True) or self.missing == "raise":
            return True
        return not self._settings().follows_input

    def _settings(self) -> PreprocessorSettings:
        self._check_run_options()
        return check_preprocessor_settings(
            self.channels,
            self.montage,
            self.exclude,
            self.resample,
            self.band,
            self.notch,
            self.unit,
            self.flat_seconds,
            self.max_clipped,
            self.missing,
        )

    def _in_force(self) -> Self:
        """Return a copy that later changes do not reach."""
        return copy.deepcopy(self._as_fitted() if hasattr(self, "sfreq_out_") else self)

    def _declared(self, carried: Description) -> Description:
        return carried.declaring(self.sfreq, self.channel_names)

    def _fit(self, X: Any, parts: list[Part]) -> Self:
        settings = self._settings()
        inputs = [self._declared(description_of_part(part)) for part in parts]
        distinct = list(dict.fromkeys(inputs))
        types = dict(ChainMap(*map(types_by_name, distinct)))
        names = settings.output_names(distinct, types)
        outputs = {}
        for index, (part, source) in enumerate(zip(parts, inputs, strict=True)):
            if source not in outputs:
                with naming(part, index):
                    outputs[source] = settings.chain(source, names).output
        places = [name_of_part(part, index) for index, part in enumerate(parts)]
        output = agree_on([outputs[source] for source in inputs], "{}", places)
        for part in parts:
            if isinstance(part, Epochs):
                part.check_samples(allow_nan=True)

        # Recordings are not read here, so only the form of the first part is stored.
        is_table = isinstance(parts[0], Epochs) and parts[0].is_table
        self._remember(X, Epochs([np.empty((0, 0))], inputs[0], is_table))
        self.channel_names_out_ = output.channel_names
        self.sfreq_out_ = output.sfreq
        self._units_out = output.units
        self._n_channels_out = output.n_channels
        self._inputs_alike = len(distinct) == 1
        return self

    def _chain_of(self, part: Part, what: str) -> Chain:
        settings = self._settings()
        source = self._declared(description_of_part(part))
        if hasattr(self, "sfreq_out_"):
            return self._fitted_chain(settings, source, what)
        names = settings.output_names([source], types_by_name(source))
        return settings.chain(source, names)

    def _fitted_chain(
        self, settings: PreprocessorSettings, source: Description, what: str
    ) -> Chain:
        """Return the chain that gives the output of `fit`, or say why none does."""
        if not (settings.matches_names and source.channel_names):
            count = Description(self.n_channels_in_)
            compare(Description(source.n_channels), count, what, TRAINING)
        # What the input does not say is as in training, if that leaves no doubt.
        same_count = source.n_channels == self.n_channels_in_
        unnamed_or_same = source.channel_names in (None, self._carried_names)
        if self._inputs_alike and same_count and unnamed_or_same:
            source = source.completed_by(self._fitted_description)
        names = self.channel_names_out_
        chain = settings.chain(source, names if settings.matches_names else None)
        fitted = Description(self._n_channels_out, self.sfreq_out_, names)
        compare(chain.output, fitted, what, TRAINING)
        return chain

    def _transform(self, X: Any, parts: list[Part]) -> Any:
        first = parts[0]
        if isinstance(first, Epochs) and first.is_table and self._fitted_on_table:
            self._check_table(X, first)
        chains = [
            self._chain_of(part, f"X[{i}]" if i else "X")
            for i, part in enumerate(parts)
        ]
        for part, chain in zip(parts, chains, strict=True):
            refuse_channels(doubts_about(part, chain.picks))
            _check_length(part, chain)
        outputs = [chain.output for chain in chains]
        output = agree_on(outputs, "X[{}]")
        output = in_shared_units(output, outputs, self._units_out or self.units_)
        lengths = list(map(_n_times_out, parts, chains))
        n_samples = sum(lengths) * output.n_channels
        check_size(8 * n_samples, "The output", "Use apply on each recording")

        over_parts, _ = share_jobs(self.n_jobs, lengths)
        transformed = run_tasks(
            partial(self._transform_part, output),
            zip(parts, chains, strict=True),
            n_jobs=over_parts,
            nanoseconds=n_samples * chains[0].nanoseconds,
        )
        each = list(transformed)
        results = each[0] if len(each) == 1 else [one for part in each for one in part]
        has_recordings = any(isinstance(part[0], Recording) for part in each)
        if has_recordings or len({epoch.shape for epoch in results}) > 1:
            described: Any = [
                r if isinstance(r, Recording) else with_description(r, output)
                for r in results
            ]
        else:
            described = with_description(np.asarray(results), output)
        return with_subjects(described, subjects_of_parts(parts))

    def _transform_part(self, output: Description, task: tuple[Part, Chain]) -> Any:
        """Return a part's epochs, of which a recording with gaps stays a recording."""
        part, chain = task
        if isinstance(part, Epochs):
            samples = self._run(part, chain)
        else:
            lazy = processed(self._in_force(), chain, part)
            if len(lazy.stretches) > 1:
                chain.warn_of_short(stop - start for start, stop, _ in part.stretches)
                return [lazy]
            samples = np.asarray(lazy)[None]
        gains = unit_gains(chain.output, output)
        return samples if gains is None else [epoch * gains for epoch in samples]

    def _run(self, epochs: Epochs, chain: Chain) -> Any:
        shortest = int(epochs.lengths.min())
        batches = run_tasks(
            chain.whole,
            epochs.batches(lambda n_times: 2 * (n_times + chain.filter_length)),
            n_jobs=self.n_jobs,
            nanoseconds=epochs.size * chain.nanoseconds,
        )
        if shortest < epochs.lengths.max():
            return [np.array(epoch) for batch in batches for epoch in batch]
        shape = len(epochs), chain.output.n_channels, chain.length(shortest)
        return fill(np.empty(shape), batches)


def _n_times_out(part: Part, chain: Chain) -> int:
    if isinstance(part, Epochs):
        return chain.length(int(part.lengths.sum()))
    return chain.length(part.shape[1])


def _check_length(part: Part, chain: Chain) -> None:
    length = part.lengths.min() if isinstance(part, Epochs) else part.shape[1]
    if length < chain.shortest:
        raise ValueError(
            f"Epochs of {length} samples are too short for the filter, which needs "
            f"{chain.shortest}. Filter the recording with apply before cutting it, or "
            "raise the lower edge of band."
        )
