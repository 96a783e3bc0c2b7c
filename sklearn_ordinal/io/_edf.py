"""EDF, EDF+ and BDF files as recordings."""

import math
import os
from collections import Counter
from collections.abc import Sequence
from datetime import timedelta
from pathlib import Path
from typing import Any

import numpy as np

from .._data._description import find_channel
from .._data._electrodes import find_eeg
from .._data._recording import Recording
from .._events._stretches import Stretch
from .._utils._messages import listing, warn
from .._utils._params import check_real, check_several
from .._utils._typing import Array
from ._edf_format import (
    Header,
    changed,
    fingerprint,
    parse_number,
    read_annotations,
    read_columns,
    read_header,
    to_integers,
)


def read_edf(
    path: str | os.PathLike[str],
    *,
    channels: Sequence[str | int] | str | None = None,
    sfreq: float | None = None,
) -> Recording:
    """Open an EDF, EDF+ or BDF file, whatever its suffix.

    Samples stay on disk until they are needed, and the result pickles as the path and
    the selection, so that workers read their own spans. Values are in the file's
    units. Nothing is ever resampled, since that changes ordinal patterns: channels of
    different rates must be opened separately.

    Parameters
    ----------
    path : path
        The file.
    channels : sequence of str or int, default=None
        The channels to keep, in this order and in any spelling. Repeated labels get
        -0, -1, ... appended. "eeg" keeps the known electrodes, and any depth contacts
        or the like that outnumber them, at their commonest rate.
    sfreq : float, default=None
        Keep the channels that are sampled at this rate. Unlike elsewhere, it declares
        no rate, since the file states its own.

    Returns
    -------
    recording : Recording
        With `sfreq`, `channel_names`, `units`, `annotations` and `start_time`.

    See Also
    --------
    list_channels : The channels of a file, with their rates.
    read_folder : All files of a folder, with their events.

    Examples
    --------
    >>> import edfio
    >>> import numpy as np
    >>> import tempfile
    >>> from sklearn_ordinal.io import read_edf
    >>> folder = tempfile.TemporaryDirectory()
    >>> path = f"{folder.name}/night.edf"
    >>> edfio.Edf([edfio.EdfSignal(np.arange(512.0), 256, label="Cz")]).write(path)
    >>> read_edf(path)
    <Recording of 1 channels, 512 samples at 256 Hz>
    >>> folder.cleanup()
    """
    file = Path(path).expanduser().resolve()
    header = _checked_header(file)
    rates = _rates(header)
    picks = _pick(list(rates), list(rates.values()), channels, sfreq)
    signals = [header.signals[header.data_signals[pick]] for pick in picks]
    rate = list(rates.values())[picks[0]]
    timing = read_annotations(file, header, rate)
    start_time = header.start_time
    if start_time and abs(timing.first_onset) < 1e9:
        start_time += timedelta(seconds=timing.first_onset)
    source = _Signals(file, picks)
    if header.has_gaps:
        if timing.stretches is None:
            raise ValueError(
                f"{file} may have gaps, but does not date all its records."
            )
        # They are taken as they are, even if the clock was set back.
        source.stretches = tuple(
            Stretch(first * source.per_record, last * source.per_record, onset)
            for first, last, onset in timing.stretches
        )
    recording = Recording(
        source,
        sfreq=rate,
        channel_names=[list(rates)[pick] for pick in picks],
        annotations=timing.annotations,
        units=[
            "" if _is_uncalibrated(signal) else signal["unit"] for signal in signals
        ],
        start_time=start_time,
    )
    recording.path = Path(path).expanduser().absolute()  # a link keeps its own name
    return recording


def list_channels(path: str | os.PathLike[str]) -> dict[str, float]:
    """List the channels of an EDF, EDF+ or BDF file, reading only its header.

    Parameters
    ----------
    path : path
        The file.

    Returns
    -------
    rates : dict of str to float
        The sampling rate in Hz of each channel, named as `read_edf` names it. A file
        with only annotations gives an empty one.

    See Also
    --------
    read_edf : Opens channels that share a rate.

    Examples
    --------
    >>> import edfio
    >>> import numpy as np
    >>> import tempfile
    >>> from sklearn_ordinal.io import list_channels
    >>> folder = tempfile.TemporaryDirectory()
    >>> path = f"{folder.name}/night.edf"
    >>> edfio.Edf([edfio.EdfSignal(np.arange(512.0), 256, label="Cz")]).write(path)
    >>> list_channels(path)
    {'Cz': 256.0}
    >>> folder.cleanup()
    """
    return _rates(read_header(Path(path).expanduser()))


def _rates(header: Header) -> dict[str, float]:
    signals = [header.signals[index] for index in header.data_signals]
    names = _unique([signal["label"] for signal in signals])
    return {
        name: int(signal["n_samples"]) / (header.record_seconds or math.nan)
        for name, signal in zip(names, signals, strict=True)
    }


def eeg_rate(rates: dict[str, float]) -> float:
    """Return the commonest rate of the EEG channels, or else of all."""
    names = list(rates)
    known = [rates[names[place]] for place in find_eeg(names, {}).places]
    typed = [rate for name, rate in rates.items() if name.upper().startswith("EEG")]
    counts = Counter(known or typed or rates.values())
    return max(counts, key=lambda rate: (counts[rate], rate))


def _checked_header(path: Path) -> Header:
    header = read_header(path)
    if not header.data_signals:
        raise ValueError(
            f"{path} holds only annotations and no signals. Read it with read_events."
        )
    if header.n_records < 1 or not header.record_seconds > 0:
        raise ValueError(f"{path} holds no whole data record.")
    if header.n_promised not in (-1, header.n_records):  # -1: never filled in
        state = "truncated" if header.n_records < header.n_promised else "overlong"
        warn(
            f"{path} is {state}: it holds {header.n_records} whole data records where "
            f"its header announces {header.n_promised}. Reading those it holds.",
        )
    return header


def _unique(labels: list[str]) -> list[str]:
    counts = Counter(labels)
    taken = set(labels)
    names = []
    for label in labels:
        name, number = label, 0
        while counts[label] > 1 and name in taken:
            name, number = f"{label}-{number}", number + 1
        taken.add(name)
        names.append(name)
    return names


def _pick_eeg(names: list[str], rates: list[float], sfreq: float | None) -> list[int]:
    rate = sfreq or eeg_rate(dict(zip(names, rates, strict=True)))
    eeg = find_eeg(names, {})
    picks = [k for k in eeg.places if math.isclose(rates[k], rate, rel_tol=1e-5)]
    if not picks:
        raise ValueError(f"None of {names} is a known electrode at {rate:g} Hz.")
    eeg.warn_of_left_out("To keep them, list the channels by name.")
    if sfreq is None and (others := [names[k] for k in eeg.places if k not in picks]):
        warn(
            f"The channel(s) {listing(others)} are left out, since they are not "
            f"sampled at {rate:g} Hz like most of the EEG. Choose with sfreq= or "
            "channels=."
        )
    return picks


def _pick(
    names: list[str], rates: list[float], channels: Any, sfreq: float | None
) -> tuple[int, ...]:
    if isinstance(channels, str) and channels == "eeg" and channels not in names:
        channels = _pick_eeg(names, rates, sfreq)
    wanted = range(len(names)) if channels is None else channels
    asked = picks = check_several(
        wanted, "channels", lambda c, name: find_channel(c, names, name)
    )
    if sfreq is not None:
        rate = check_real(sfreq, "sfreq")
        picks = tuple(i for i in asked if math.isclose(rates[i], rate, rel_tol=1e-5))
    if len({rates[i] for i in picks}) == 1 and (channels is None or picks == asked):
        return picks
    by_rate = "; ".join(
        f"{rate:g} Hz: {', '.join(names[i] for i in asked if rates[i] == rate)}"
        for rate in sorted({rates[i] for i in asked}, reverse=True)
    )
    raise ValueError(
        f"The channels must share {'one rate' if sfreq is None else f'{sfreq:g} Hz'}, "
        f"as nothing is resampled, but have {by_rate}. Choose with channels= or sfreq=."
    )


class _Signals:
    """The chosen signals of a file, as a lazy (n_channels, n_times) array."""

    stretches: tuple[Stretch, ...]

    def __init__(
        self, path: Path, picks: tuple[int, ...], mark: int | None = None
    ) -> None:
        self.path = path
        self.picks = picks
        self.header = read_header(path)
        self.mark = fingerprint(path, self.header)
        if mark not in (None, self.mark):
            raise changed(path)
        self.signals = [self.header.data_signals[pick] for pick in picks]
        fields = [self.header.signals[index] for index in self.signals]
        try:
            self.scales = [_scale(signal) for signal in fields]
        except ValueError as error:
            raise ValueError(f"The header of {path} is damaged: {error}") from error
        self.uncalibrated = [k for k, one in enumerate(fields) if _is_uncalibrated(one)]
        self.per_record = int(fields[0]["n_samples"])
        self.shape = len(picks), self.header.n_records * self.per_record

    def __reduce__(self) -> tuple:
        return _Signals, (self.path, self.picks, self.mark)

    def __getitem__(self, key: tuple) -> Array:
        start, stop = key[-1].start, key[-1].stop
        if fingerprint(self.path, self.header) != self.mark:
            raise changed(self.path)
        out = np.empty((len(self.picks), stop - start))
        size = self.per_record
        records = start // size, math.ceil(stop / size)
        for record, columns in read_columns(
            self.path, self.header, self.signals, *records
        ):
            first = record * size
            for row, column, (gain, offset) in zip(
                out, columns, self.scales, strict=True
            ):
                digital = to_integers(column, self.header.is_bdf).ravel()
                digital = digital[max(0, start - first) : stop - first]
                target = row[max(0, first - start) :][: digital.size]
                np.multiply(digital, gain, target)
                target += offset
        return out


def _ranges(signal: dict[str, str]) -> list[float]:
    names = "physical_min", "physical_max", "digital_min", "digital_max"
    return [parse_number(signal[name]) for name in names]


def _is_uncalibrated(signal: dict[str, str]) -> bool:
    low, high, digital_low, digital_high = _ranges(signal)
    return low == high or digital_low == digital_high


def _scale(signal: dict[str, str]) -> tuple[float, float]:
    """Return the gain and the offset from digital to physical values."""
    if _is_uncalibrated(signal):  # its digital values are read, and have no unit
        return 1.0, 0.0
    low, high, digital_low, digital_high = _ranges(signal)
    gain = (high - low) / (digital_high - digital_low)
    return gain, low - gain * digital_low
