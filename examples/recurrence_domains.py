"""
Recurrence domains of a heteroclinic contour
============================================

The simulations of beim Graben & Hutt (2015): three competing populations take turns,
as the components of an event-related potential do. The median of the entropy picks
ε = 0.017, which gives one domain for each saddle. In an ensemble each run numbers
its domains its own way, until they are aligned.
"""

import matplotlib.pyplot as plt
import numpy as np

from sklearn_ordinal import RecurrenceDomainSegmenter, plotting
from sklearn_ordinal.datasets import make_heteroclinic
from sklearn_ordinal.recurrence import recurrence_matrix

NAMES = ["x₁", "x₂", "x₃"]

run = make_heteroclinic()
x, grid = run.data[0], np.arange(1, 33) / 1000
segmenter = RecurrenceDomainSegmenter(epsilon_grid=grid).fit(run.data)
labels = segmenter.labels_[0]
print(f"epsilon = {segmenter.epsilon_}, {segmenter.n_domains_} domains")

ensemble = make_heteroclinic(20, random_state=0).data
aligner = RecurrenceDomainSegmenter(quantile=0.3).fit(ensemble)
print(
    f"ensemble: epsilon = {aligner.epsilon_:.4f}, {aligner.n_domains_} shared domains"
)

figure = plt.figure(figsize=(14, 11), layout="constrained")
top, middle, bottom = figure.subfigures(3)
signal, portrait = top.subplot_mosaic(
    "ab", width_ratios=[2, 1], per_subplot_kw={"b": {"projection": "3d"}}
).values()
plotting.plot_domains(x, labels, channel_names=NAMES, ax=signal)
plotting.plot_phase_portrait(x, labels, channel_names=NAMES, ax=portrait)
top.suptitle("One simulated run", fontweight="bold")

sweep, recurrences = middle.subplots(1, 2, width_ratios=[2, 1])
plotting.plot_epsilon_sweep(x, epsilon_grid=grid, ax=sweep)
plotting.plot_recurrence(recurrence_matrix(x, segmenter.epsilon_), ax=recurrences)

before, after = bottom.subplots(1, 2)
plotting.plot_alignment(aligner.segment(ensemble, aligned=False), ax=before)
plotting.plot_alignment(aligner.labels_, ax=after)
before.set_title("20 simulated runs, before alignment")
after.set_title("After alignment")
figure.savefig("recurrence_domains.png", dpi=100)
