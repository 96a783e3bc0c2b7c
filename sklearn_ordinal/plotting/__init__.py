"""Pictures of results. Each function takes an optional `ax` and returns it."""

from .._utils._docs import publish as _publish
from ._conditions import plot_conditions, plot_effects
from ._courses import (
    plot_channel_coordinates,
    plot_contingency,
    plot_entropy,
    plot_entropy_by_delay,
    plot_time_course,
)
from ._detection import plot_detection, plot_detection_tradeoff
from ._domains import (
    plot_alignment,
    plot_domain_maps,
    plot_domains,
    plot_epsilon_sweep,
    plot_phase_portrait,
    plot_recurrence,
)
from ._maps import plot_cluster_map, plot_spectrogram
from ._models import plot_evaluation, plot_views
from ._patterns import plot_biplot, plot_complexity_entropy, plot_pattern_histogram
from ._surrogates import plot_null_distribution, plot_surrogates
from ._tables import plot_coupling_matrix, plot_grid_search
from ._traces import plot_traces

__all__ = [
    "plot_alignment",
    "plot_biplot",
    "plot_channel_coordinates",
    "plot_cluster_map",
    "plot_complexity_entropy",
    "plot_conditions",
    "plot_contingency",
    "plot_coupling_matrix",
    "plot_detection",
    "plot_detection_tradeoff",
    "plot_domain_maps",
    "plot_domains",
    "plot_effects",
    "plot_entropy",
    "plot_entropy_by_delay",
    "plot_epsilon_sweep",
    "plot_evaluation",
    "plot_grid_search",
    "plot_null_distribution",
    "plot_pattern_histogram",
    "plot_phase_portrait",
    "plot_recurrence",
    "plot_spectrogram",
    "plot_surrogates",
    "plot_time_course",
    "plot_traces",
    "plot_views",
]

_publish(__name__)
