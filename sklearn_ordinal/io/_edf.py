"""EDF, EDF+ and BDF files as recordings."""

import math
import os
import warnings
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .._data._channels import find_channel
from .._data._recording import Recording
from .._utils._extras import import_extra
from .._utils._params import check_real, check_several
from .._utils._typing import Array
from .._utils._warnings import warn
from ._edf_annotations import find_stretches, read_annotations
from ._edf_header import Header, holds_annotations, parse_number, read_header


def read_edf(
    path: str | os.PathLike[str],
    *,
    channels: Sequence[str | int] | str | None = None,
    sfreq: float | None = None,
) -> Recording:
    """Open an EDF, EDF+ or BDF file, whatever its suffix.

    EDF samples stay on disk until they are needed, and the result pickles as the path
    and the selection, so that workers read their own spans. BDF is loaded whole.
    Values are in the file's units. Nothing is ever resampled, since that changes
    ordinal patterns: channels of different rates must be opened separately.

    Parameters
    ----------
    path : path
        The file.
    channels : sequence of str or int, default=None
        The channels to keep, in this order. Repeated labels get -0, -1, ... appended.
    sfreq : float, default=None
        Keep the channels that are sampled at this rate.

    Returns
    -------
    recording : Recording
        With `sfreq`, `channel_names`, `units` and `annotations`.
    """
    file = Path(path).expanduser().resolve()
    header = _checked_header(file)
    signals = _data_signals(header)
    names = _unique([signal["label"] for signal in signals])
    rates = [int(signal["n_samples"]) / header.record_seconds for signal in signals]
    picks = _pick(names, rates, channels, sfreq)
    annotations, onsets = read_annotations(file, header)
    recording = Recording(
        _Signals(file, picks),
        sfreq=rates[picks[0]],
        channel_names=[names[pick] for pick in picks],
        annotations=annotations,
    )
    recording.units = tuple(signals[pick]["unit"] for pick in picks)
    if header.has_gaps:
        if not onsets or np.isnan(onsets).any():
            raise ValueError(
                f"{file} may have gaps, but does not date all its records."
            )
        per_record = int(signals[picks[0]]["n_samples"])
        recording.stretches = find_stretches(onsets, per_record, rates[picks[0]])
    return recording


def _data_signals(header: Header) -> list[dict[str, str]]:
    return [signal for signal in header.signals if not holds_annotations(signal)]


def _checked_header(path: Path) -> Header:
    try:
        header = read_header(path)
    except (ValueError, ZeroDivisionError) as error:
        raise ValueError(
            f"{path} is not an EDF or BDF file, or its header is damaged ({error})."
        ) from error
    if not _data_signals(header):
        raise ValueError(
            f"{path} holds only annotations and no signals. Open the file with the "
            "signals, and pass these events to make_epochs as intervals."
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
    counts, taken, names = Counter(labels), set(labels), []
    for label in labels:
        name, number = label, 0
        while counts[label] > 1 and name in taken:
            name, number = f"{label}-{number}", number + 1
        taken.add(name)
        names.append(name)
    return names


def _pick(
    names: list[str], rates: list[float], channels: Any, sfreq: float | None
) -> tuple[int, ...]:
    wanted = range(len(names)) if channels is None else channels
    asked = picks = check_several(
        wanted, "channels", lambda c, name: find_channel(c, names, name)
    )
    if sfreq is not None:
        rate = check_real(sfreq, "sfreq")
        picks = tuple(i for i in asked if math.isclose(rates[i], rate, rel_tol=1e-5))
    if len({rates[i] for i in picks}) == 1 and (channels is None or picks == asked):
        return picks
    listing = "; ".join(
        f"{rate:g} Hz: {', '.join(names[i] for i in asked if rates[i] == rate)}"
        for rate in sorted({rates[i] for i in asked}, reverse=True)
    )
    raise ValueError(
        f"The channels must share {'one rate' if sfreq is None else f'{sfreq:g} Hz'}, "
        f"as nothing is resampled, but have {listing}. Choose with channels= or sfreq=."
    )


class _Signals:
    """The chosen signals of a file, as a lazy (n_channels, n_times) array."""

    def __init__(self, path: Path, picks: tuple[int, ...]) -> None:
        edfio = import_extra("edfio", "eeg")
        header = read_header(path)
        self.path, self.picks, self.in_memory = path, picks, header.is_bdf
        reader = edfio.read_bdf if header.is_bdf else edfio.read_edf
        try:
            with warnings.catch_warnings(action="ignore"):  # read_edf has warned
                signals = reader(path, header_encoding="latin-1").signals
            fields = _data_signals(header)
            self.scales = [_scale(fields[pick]) for pick in picks]
        except ValueError as error:
            raise ValueError(f"The header of {path} is damaged: {error}") from error
        self.signals = [signals[pick] for pick in picks]
        self.shape = len(picks), header.n_records * int(fields[picks[0]]["n_samples"])

    def __reduce__(self) -> tuple:
        # An edfio object would pickle the whole file.
        return _Signals, (self.path, self.picks)

    def __getitem__(self, key: tuple) -> Array:
        start, stop = key[-1].start, key[-1].stop
        out = np.empty((len(self.picks), stop - start))
        for row, signal, (gain, offset) in zip(
            out, self.signals, self.scales, strict=True
        ):
            rate = signal.sampling_frequency
            np.multiply(signal.get_digital_slice(start / rate, stop / rate), gain, row)
            row += offset
        return out


def _scale(signal: dict[str, str]) -> tuple[float, float]:
    """Return the gain and the offset from digital to physical values."""
    low, high, digital_low, digital_high = (
        parse_number(signal[name])
        for name in ("physical_min", "physical_max", "digital_min", "digital_max")
    )
    if low == high or digital_low == digital_high:
        warn(
            f"Channel {signal['label']!r} has an empty range, so its digital values "
            "are read uncalibrated.",
        )
        return 1.0, 0.0
    gain = (high - low) / (digital_high - digital_low)
    return gain, low - gain * digital_low
