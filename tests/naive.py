"""Slow, obvious twins of the kernels, written straight from the definitions."""

import math
from collections import Counter

import numpy as np

# Ordinal patterns


def ranks(points, ties):
    sign = -1 if ties == "falling" else 1
    rising = sorted(range(len(points)), key=lambda i: (points[i], sign * i))
    return tuple(rising.index(i) for i in range(len(points)))


def code(pattern):
    """The position of `pattern` among all permutations in lexicographic order."""
    unused, position = sorted(pattern), 0
    for rank in pattern:
        position += unused.index(rank) * math.factorial(len(unused) - 1)
        unused.remove(rank)
    return position


def embed(x, order, delay):
    reach = (order - 1) * delay
    return [list(x[t : t + reach + 1 : delay]) for t in range(len(x) - reach)]


def encode(x, order, delay, ties):
    return [
        -1 if any(map(math.isnan, points)) else code(ranks(points, ties))
        for points in embed(x, order, delay)
    ]


def counts(x, order, delay, ties):
    return Counter(c for c in encode(x, order, delay, ties) if c >= 0)


def shares(weights):
    total = sum(weights.values())
    return {key: weight / total for key, weight in weights.items() if weight}


def shannon(distribution):
    if not distribution:
        return math.nan
    return -sum(p * math.log(p) for p in distribution.values())


def distributions(epoch, *embedding):
    """The distributions of the channels that hold a pattern."""
    return [r for r in (shares(counts(x, *embedding)) for x in epoch) if r]


def mean_distribution(rows):
    return {j: sum(r.get(j, 0) for r in rows) / len(rows) for j in set().union(*rows)}


def entropy(epoch, *embedding):
    return [shannon(shares(counts(x, *embedding))) for x in epoch]


def pooled_entropy(epoch, *embedding):
    return [shannon(mean_distribution(distributions(epoch, *embedding)))]


def contingency(epoch, *embedding):
    rows = distributions(epoch, *embedding)
    pooled = mean_distribution(rows)
    total = sum((r.get(j, 0) - p) ** 2 / p for r in rows for j, p in pooled.items())
    return [total / len(rows) if rows else math.nan]


def channel_divergence(epoch, *embedding):
    rows = distributions(epoch, *embedding)
    if not rows:
        return [math.nan]
    return [shannon(mean_distribution(rows)) - np.mean([shannon(r) for r in rows])]


# Windows


def windows(epoch, window, step):
    n_times = epoch.shape[-1]
    return [epoch[..., t : t + window] for t in range(0, n_times - window + 1, step)]


def summary(values, name):
    present = [value for value in values if not math.isnan(value)]
    return getattr(np, name)(present) if present else math.nan


# Correspondence analysis


def correspondence(table):
    """Return the rows' principal coordinates and the axes' inertias."""
    table = table[:, table.any(axis=0)] / table.sum()
    a, c = table.sum(axis=1), table.sum(axis=0)
    residuals = (table - np.outer(a, c)) / np.sqrt(np.outer(a, c))
    u, values, _ = np.linalg.svd(residuals, full_matrices=False)
    return u * values / np.sqrt(a)[:, None], values**2


def channel_table(epoch, *embedding):
    rows = distributions(epoch, *embedding)
    return np.array([[r.get(j, 0) for j in mean_distribution(rows)] for r in rows])


def unexplained_contingency(epoch, *embedding):
    table = channel_table(epoch, *embedding)
    return [correspondence(table)[1][1:].sum() if table.size else math.nan]


def align_signs(coordinates):
    """Turn each row to agree with the one before."""
    rows = [coordinates[0] * np.sign(max(coordinates[0], key=abs))]
    for row in coordinates[1:]:
        rows.append(row if row @ rows[-1] > 0 else -row)
    return np.array(rows)
