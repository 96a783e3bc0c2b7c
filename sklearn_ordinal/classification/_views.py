"""The default views of an epoch, before they are scaled."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .._data._description import Description, unit_gains
from .._data._epochs import Epochs
from .._data._samples import Origin
from .._utils._lazy import cached_property
from .._utils._typing import Array
from ._blocks import Checked, Plan, make_plan
from ._shapes import least_median_greatest, step_shapes, waveforms
from ._spectra import Bands, Spectra, make_bands

_MOST_PARTS = 32  # of a waveform


class ViewPlan(NamedTuple):
    """What `fit` fixes of the views: delays, bands and the epochs' length."""

    blocks: Plan
    bands: Bands
    n_times: int | None  # None if the epochs differ in length

    def stored(self) -> dict[str, Any]:
        """Return plain dicts, so that a pickle names no private class."""
        parts = {"blocks": self.blocks._asdict(), "bands": self.bands._asdict()}
        return self._asdict() | parts

    @classmethod
    def restored(cls, stored: dict[str, Any]) -> "ViewPlan":
        return cls(
            Plan(**stored["blocks"]), Bands(**stored["bands"]), stored["n_times"]
        )

    def obstacle(self, view: str) -> str | None:
        """Say why a view cannot apply, if it cannot."""
        if view in ("coupling", "covariance") and self.blocks.n_channels < 2:
            return "it needs several channels"
        if view == "waveform" and self.n_times is None:
            return "the epochs differ in length, or have gaps"
        n_columns = {
            "spectrum": len(self.bands.thirds) - 1,
            "covariance": len(self.bands.octaves) - 1,
            "waveform": self.n_parts,
        }
        return "the epochs are too short" if n_columns.get(view) == 0 else None

    @property
    def n_parts(self) -> int:
        return min(_MOST_PARTS, (self.n_times or 0) // 4)


def make_view_plan(epochs: Epochs) -> ViewPlan:
    epochs.check_length(2, "A pattern")
    shortest, sfreq = int(epochs.lengths.min()), epochs.description.sfreq
    is_uniform = shortest == epochs.lengths.max() and not epochs.seams
    return ViewPlan(
        make_plan(epochs.n_channels, shortest, sfreq, delays=None, amplitude=False),
        make_bands(int(np.median(epochs.lengths)), sfreq),
        shortest if is_uniform else None,
    )


class Viewed:
    """One batch of epochs, with what its views share."""

    def __init__(
        self, plan: ViewPlan, batch: tuple[Origin, Array], description: Description
    ) -> None:
        self.plan, self.n_times = plan, batch[1].shape[2]
        self.padded: Checked = plan.blocks.prepare(batch)
        self.has_nan = self.padded.has_nan
        # Channels are compared with each other, so they need one unit.
        microvolts = description._replace(units=("uV",) * description.n_channels)
        gains = unit_gains(description, microvolts)
        self.scaled = self.padded.samples
        if gains is not None:
            self.scaled = self.scaled * gains

    @property
    def samples(self) -> Array:
        return self.scaled[..., : self.n_times]

    @cached_property
    def spectra(self) -> Spectra:
        return Spectra(self.samples, self.has_nan, self.plan.bands)

    @cached_property
    def log_power(self) -> Array:
        return self.spectra.log_power()


def _flat(*parts: Array) -> Array:
    return np.hstack([part.reshape(len(part), -1) for part in parts])


def _covariance(viewed: Viewed) -> Array:
    return _flat(*map(viewed.spectra.log_covariances, viewed.plan.blocks.groups))


def _shape(viewed: Viewed) -> Array:
    delays = viewed.plan.blocks.delays
    steps = [step_shapes(viewed.scaled, delay, viewed.has_nan) for delay in delays]
    return _flat(*steps, least_median_greatest(viewed.log_power.swapaxes(1, 2)))


def _waveform(viewed: Viewed) -> Array:
    plan, samples = viewed.plan, viewed.samples
    if viewed.n_times != plan.n_times:  # so its parts are not those of training
        return np.full((len(samples), samples.shape[1] * plan.n_parts), np.nan)
    return _flat(waveforms(samples, plan.n_parts, viewed.has_nan))


VIEWS: dict[str, Callable[[Viewed], Any]] = {
    "patterns": lambda viewed: viewed.plan.blocks.patterns(viewed.padded),
    "coupling": lambda viewed: viewed.plan.blocks.coupling(viewed.padded),
    "spectrum": lambda viewed: _flat(viewed.log_power),
    "covariance": _covariance,
    "shape": _shape,
    "waveform": _waveform,
}
BLIND_TO_GAIN = ("patterns", "coupling")
