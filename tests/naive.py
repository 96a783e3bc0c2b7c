"""Slow, obvious twins of the kernels, written straight from the definitions."""

import math
from collections import Counter
from itertools import combinations, groupby, pairwise, permutations
from statistics import NormalDist

import numpy as np
from scipy import signal, stats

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


def corrected_entropy(epoch, *embedding):
    rows = [[code for code in encode(x, *embedding) if code >= 0] for x in epoch]
    biases = [(len(set(row)) - 1) / (2 * len(row)) if row else np.nan for row in rows]
    return np.add(entropy(epoch, *embedding), biases)


def chance_contingency(epoch, *embedding):
    rows = [[code for code in encode(x, *embedding) if code >= 0] for x in epoch]
    if not (rows := [row for row in rows if row]):
        return np.nan
    m, k = len(rows), len(set().union(*rows))
    return (m - 1) * (k - 1) / m * np.mean([1 / len(row) for row in rows])


def coarse_grain(x, scale):
    return np.array(
        [np.mean(x[t : t + scale]) for t in range(0, len(x) - scale + 1, scale)]
    )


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


def per_channel(measure):
    """Lift a measure of one series with at least one pattern to an epoch."""

    def lifted(epoch, *embedding):
        return [
            measure(x, *embedding) if counts(x, *embedding) else math.nan for x in epoch
        ]

    return lifted


def entropy_of_weights(x, order, delay, ties, weigh):
    weights = Counter()
    for c, points in zip(
        encode(x, order, delay, ties), embed(x, order, delay), strict=True
    ):
        if c >= 0:
            weights[c] += weigh(np.array(points))
    return shannon(shares(weights)) if any(weights.values()) else 0


@per_channel
def weighted_entropy(x, *embedding):
    return entropy_of_weights(x, *embedding, np.var)


@per_channel
def amplitude_aware_entropy(x, *embedding):
    return entropy_of_weights(
        x, *embedding, lambda p: (abs(p).mean() + abs(np.diff(p)).mean()) / 2
    )


def transitions(x, order, delay, ties):
    codes = encode(x, order, delay, ties)
    return Counter(
        pair for pair in zip(codes, codes[delay:], strict=False) if -1 not in pair
    )


@per_channel
def conditional_entropy(x, *embedding):
    pairs, firsts = shares(transitions(x, *embedding)), Counter()
    for (first, _), p in pairs.items():
        firsts[first] += p
    terms = [-p * math.log(p / firsts[first]) for (first, _), p in pairs.items()]
    return sum(terms) if terms else math.nan


@per_channel
def renyi_entropy(x, *embedding):
    return -math.log(sum(p**2 for p in shares(counts(x, *embedding)).values()))


@per_channel
def tsallis_entropy(x, *embedding):
    return 1 - sum(p**2 for p in shares(counts(x, *embedding)).values())


def complexity_of(distribution, n):
    def divergence(r):
        mixture = -sum((p + 1 / n) / 2 * math.log((p + 1 / n) / 2) for p in r.values())
        mixture += (n - len(r)) / (2 * n) * math.log(2 * n)
        return mixture - shannon(r) / 2 - math.log(n) / 2

    return (
        shannon(distribution)
        / math.log(n)
        * divergence(distribution)
        / divergence({0: 1})
    )


@per_channel
def complexity(x, order, *options):
    return complexity_of(shares(counts(x, order, *options)), math.factorial(order))


@per_channel
def fisher_information(x, order, delay, ties):
    whole = [p for p in embed(x, order, delay) if not np.isnan(p).any()]
    r = shares(Counter(code(tuple(np.argsort(ranks(p, ties)))) for p in whole))
    last = math.factorial(order) - 1
    steps = {i for j in r for i in (j - 1, j) if 0 <= i < last}
    total = sum((r.get(i + 1, 0) ** 0.5 - r.get(i, 0) ** 0.5) ** 2 for i in steps)
    return total if r in ({0: 1}, {last: 1}) else total / 2


@per_channel
def missing_patterns(x, order, *options):
    return 1 - len(counts(x, order, *options)) / math.factorial(order)


@per_channel
def irreversibility(x, *embedding):
    return channel_divergence([x, x[::-1]], *embedding)[0]


def share_of_triples(x, delay, score):
    whole = [p for p in embed(x, 3, delay) if not np.isnan(p).any()]
    scores = [score(a, b, c) for a, b, c in whole if a != b != c]
    return math.nan if not whole else np.mean(scores) if scores else 0


def turning_rate(epoch, order, delay, ties):
    return [
        share_of_triples(x, delay, lambda a, b, c: (b - a) * (c - b) < 0) for x in epoch
    ]


def up_down_balance(epoch, order, delay, ties):
    return [
        share_of_triples(x, delay, lambda a, b, c: int(a < b < c) - int(a > b > c))
        for x in epoch
    ]


def split_counts(x, order, delay, weigh=lambda points: 1):
    """Share each pattern among the orders that never put a greater value lower."""
    totals = np.zeros(math.factorial(order))
    for points in embed(x, order, delay):
        if np.isnan(points).any():
            continue
        fitting = [
            index
            for index, pattern in enumerate(permutations(range(order)))
            if (np.diff(np.array(points)[np.argsort(pattern)]) >= 0).all()
        ]
        totals[fitting] += weigh(np.array(points)) / len(fitting)
    return totals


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


def align_signs(coordinates, memory):
    """Turn each row to agree with the mean of those before."""
    rows = [coordinates[0] * np.sign(max(coordinates[0], key=abs))]
    for row in coordinates[1:]:
        rows.append(row if row @ np.mean(rows[-memory:], axis=0) > 0 else -row)
    return np.array(rows)


# Recurrence domains


def distances(a, b):
    """Between the columns of two (n_channels, n_times) arrays."""
    return np.sqrt(sum((p[:, None] - q) ** 2 for p, q in zip(a, b, strict=True)))


def components(linked):
    """Name each node after the first node that it is connected to."""
    names = np.arange(len(linked))
    while True:
        lowest = np.where(linked, names, names[:, None]).min(axis=1)
        if (lowest == names).all():
            return names
        names = lowest


def runs(labels):
    return [(label, len(list(group))) for label, group in groupby(labels)]


def recurrence_domains(x, epsilon, min_dwell, min_occupancy):
    names = components(distances(x, x) < epsilon).tolist()
    lasting = {name for name, length in runs(names) if length >= min_dwell}
    domains = sorted(
        n for n in lasting if names.count(n) >= min_occupancy * len(names) - 1e-9
    )
    return [domains.index(name) + 1 if name in domains else 0 for name in names]


def markov_utility(labels):
    size = max(labels) + 1
    P = np.zeros((size, size))
    for a, b in pairwise(labels):
        P[a, b] += 1 / labels.count(a)
    if 0 not in labels:
        P[0, 0] = 1

    def h(vector):
        if size < 3 or not vector.any():
            return 0
        return shannon(shares(dict(enumerate(vector)))) / math.log(size - 1)

    return (np.trace(P) + h(P[0, 1:]) + h(P[1:, 0])) / (size + 2)


def hausdorff(a, b):
    table = distances(a, b)
    return max(table.min(axis=0).max(), table.min(axis=1).max())


def domain_shapes(x, labels, alignment):
    sets = [x[:, np.equal(labels, k)] for k in range(1, max(labels) + 1)]
    if alignment == "centroid":
        sets = [members.mean(axis=1, keepdims=True) for members in sets]
    return [s / np.maximum(np.linalg.norm(s, axis=0), 1e-300) for s in sets]


def domain_features(labels, n_domains):
    domains, visits = range(1, n_domains + 1), runs(labels)
    stays = [[length for label, length in visits if label == k] for k in domains]
    steps = list(pairwise(label for label, _ in visits if label > 0))
    return [
        *(labels.count(k) / len(labels) for k in (0, -1, *domains)),
        *(np.mean(lengths) if lengths else 0 for lengths in stays),
        *(len(lengths) / len(labels) for lengths in stays),
        *(steps.count((a, b)) / max(len(steps), 1) for a in domains for b in domains),
    ]


def strongest_stretch(rows, min_size):
    n, found = len(rows), []
    for a, b in combinations(range(n + 1), 2):
        parts = [size for size in (a, b - a, n - b) if size]
        if len(parts) > 1 and min(parts) >= min_size:
            total = (rows[a:b] - rows.mean(axis=0)).sum(axis=0)
            found.append((total @ total * n / ((b - a) * (n - b + a)), a, b))
    return max(found)


def best_steps(rows, penalty, min_size):
    n, found = len(rows), []
    for n_cuts in range(1, n // min_size):
        for cuts in combinations(range(min_size, n - min_size + 1), n_cuts):
            parts = np.split(rows, cuts)
            if min(map(len, parts)) >= min_size:
                explained = sum(np.sum(p.sum(axis=0) ** 2) / len(p) for p in parts)
                found.append(explained - penalty * n_cuts)
    return max(found)


def entropy_interval(x, order, delay):
    """Return the normalised estimate and its standard error."""
    codes = np.array(encode(x, order, delay, "falling"))
    runs = np.arange(codes.size) * 10 // codes.size

    def of(kept):
        return shannon(shares(Counter(kept.tolist()))) / math.log(math.factorial(order))

    without = [of(codes[runs != run]) for run in range(10)]
    estimate = 10 * of(codes) - 9 * np.mean(without)
    error = math.hypot(3 * np.std(without), (estimate - of(codes)) / 4)
    return min(estimate, 1), error


# Signal measures


def lempel_ziv(symbols):
    symbols, count, start = list(symbols), 0, 0
    for stop in range(1, len(symbols) + 1):
        phrase = symbols[start:stop]
        if not any(symbols[i : i + len(phrase)] == phrase for i in range(start)):
            count, start = count + 1, stop
    return count + (start < len(symbols))


def detrended(x):
    times = np.arange(len(x))
    return x - np.polyval(np.polyfit(times, x, 1), times)


def autocorrelation_time(x):
    x = x - x.mean()
    return next(k for k in range(1, x.size) if x[k:] @ x[:-k] < x @ x / math.e)


def earlier_neighbours(x, dimension, blind):
    vectors = np.array(embed(x, dimension, 1))
    squares = ((vectors[:, None] - vectors) ** 2).sum(axis=-1)
    return [
        np.argmin(row[: i - blind]) if i > blind else -1
        for i, row in enumerate(squares)
    ]


def prediction_error(x, dimension, blind):
    nearest = earlier_neighbours(x[:-1], dimension, blind)
    errors = [
        x[i + dimension] - x[j + dimension] for i, j in enumerate(nearest) if j >= 0
    ]
    return np.mean(np.abs(errors)) / x.std()


# Coupling


def equiprobable_bins(x, n_bins):
    return [(sum(x < v) + sum(x <= v)) * n_bins // (2 * len(x)) for v in x]


def joint(*sequences):
    return shares(Counter(zip(*sequences, strict=False)))


def mutual_information(a, b, weight=lambda u, v: 1):
    first, second = joint(a), joint(b)
    return sum(
        weight(u, v) * p * math.log(p / (first[u,] * second[v,]))
        for (u, v), p in joint(a, b).items()
    )


def transfer_entropy(source, target, lag=1):
    now, later = target[:-lag], target[lag:]
    own, both, step = joint(now), joint(now, source), joint(later, now)
    return sum(
        p * math.log(p / both[x, y] / (step[z, x] / own[x,]))
        for (z, x, y), p in joint(later, now, source).items()
    )


def wsmi(a, b, order):
    patterns = list(permutations(range(order)))

    def weight(u, v):
        flipped = tuple(order - 1 - rank for rank in patterns[u])
        return patterns[v] not in (patterns[u], flipped)

    return mutual_information(a, b, weight) / math.log(len(patterns))


# Surrogates


def arrange(values, like):
    """Put the sorted `values` into the rank order of `like`."""
    return np.take_along_axis(values, like.argsort().argsort(), axis=-1)


def iaaft_step(current, x):
    original = np.fft.rfft(x - x.mean(axis=-1, keepdims=True))
    turns = np.exp(1j * (np.angle(np.fft.rfft(current)) - np.angle(original)))
    rotated = original * np.exp(1j * np.angle(turns.sum(axis=0)))
    return arrange(np.sort(x), np.fft.irfft(rotated, x.shape[-1]))


def truncated_ar(weights, low, high, rng, n_draws):
    """Draw series whose filtered errors are N(0, 1), within bounds, by rejection."""
    series = rng.uniform(low, high, (n_draws, len(low)))
    errors = np.array([np.convolve(row, weights, "valid") for row in series])
    return series[rng.random(n_draws) < np.exp(-np.sum(errors**2, axis=1) / 2)]


def ordered_ar(weights, levels, reach, rng, n_draws):
    """Do `truncated_ar` for series whose values rise with `levels`."""
    bound = np.full(len(levels), reach)
    series = truncated_ar(weights, -bound, bound, rng, n_draws)
    is_lower = levels[:, None] < levels
    return series[(series[:, :, None] < series[:, None])[:, is_lower].all(axis=1)]


def between_fixed_ends(weights, series, rng, n_draws):
    """Redraw all but the least and the greatest value likewise, in the same order."""
    times = np.argsort(series)
    drawn = np.tile(series, (n_draws, 1))
    inner = rng.uniform(series.min(), series.max(), (n_draws, series.size - 2))
    drawn[:, times[1:-1]] = np.sort(inner)
    errors = np.array([np.convolve(row, weights, "valid") for row in drawn])
    return drawn[rng.random(n_draws) < np.exp(-np.sum(errors**2, axis=1) / 2)]


# Preprocessing


def fir(x, taps, up, down):
    """Filter a series between raising and lowering its rate; NaN beyond its ends."""
    half, out = len(taps) // 2, []
    for centre in range(0, len(x) * up, down):
        under = [t for t in range(centre - half, centre + half + 1) if t % up == 0]
        inside = under[0] >= 0 and under[-1] // up < len(x)
        terms = (taps[centre + half - t] * x[t // up] for t in under)
        out.append(sum(terms) if inside else math.nan)
    return np.array(out)


def band_passed(x, taps, passes_offset):
    """Filter a series that is longer than the taps, and made longer at both ends."""
    half = len(taps) // 2

    def before(series):
        mirrored = series[half:0:-1]
        if passes_offset:
            return 2 * series[0] - mirrored
        t = np.arange(half + 1) - half / 2
        slope = t @ (series[: half + 1] - series[0]) / (t @ t)
        return mirrored - 2 * slope * np.arange(half, 0, -1)

    return np.convolve(np.r_[before(x), x, before(x[::-1])[::-1]], taps, "valid")


def resampled(x, taps, up, down):
    """Resample a series that is reflected through both of its ends."""
    n_more = down * math.ceil(len(taps) / up / down)
    longer = np.pad(x, n_more, "reflect", reflect_type="odd")
    out = []
    for centre in range(n_more * up, (n_more + len(x)) * up, down):
        first, last = centre - len(taps) // 2, centre + len(taps) // 2
        under = np.arange(math.ceil(first / up), last // up + 1)
        out.append(taps[last - up * under] @ longer[under])
    return np.array(out)


def without_clipped_blocks(x, size, limit):
    out = x.copy()
    for first in range(0, len(x), size):
        block = [v for v in x[first : first + size] if not math.isnan(v)]
        if sum(v in (min(block), max(block)) for v in block) > limit:
            out[first : first + size] = math.nan
    return out


def without_flat_runs(x, length):
    return [
        math.nan if n >= length else v for v, n in runs(x.tolist()) for _ in range(n)
    ]


def sign_covariance(x, delay):
    signs = np.sign(x[:, delay:] - x[:, :-delay])
    return np.array([[np.mean(a * b) for b in signs] for a in signs])


# Detection


def minus_running_median(x, size, least, enters):
    pasts = ([v for v in x[:t][enters[:t]][-size:] if v == v] for t in range(len(x)))
    return x - [np.median(past) if len(past) >= least else math.nan for past in pasts]


def held_course(x, probability_of, size, least, n_smoothed, threshold, longest, n_back):
    """Return one series' smoothed probabilities, and which follow too long an alarm."""
    past, each, smoothed, is_after = [], [], [], []
    n_held = n_to_settle = 0
    has_overrun = False
    for value in x:
        known = [v for v in past if v == v]
        is_known = len(known) >= least and value == value
        each.append(probability_of(value - np.median(known)) if is_known else 0)
        smoothed.append(sum(each[-n_smoothed:]) / n_smoothed)
        is_alarm = smoothed[-1] > threshold
        goes_on = is_alarm or smoothed[-1] >= 0.5
        if has_overrun and not goes_on:
            has_overrun, n_to_settle = False, size
        elif n_held == longest and goes_on:
            has_overrun = True
        is_after.append(has_overrun or n_to_settle > 0)
        n_to_settle = max(0, n_to_settle - 1)
        is_held = not is_after[-1] and (is_alarm or (n_held and goes_on))
        n_held = n_held + 1 if is_held else 0
        if not is_held:
            past = [*past, value][-size:]
        elif n_held == 1:
            past = past[: max(len(past) - n_back, size // 2)]
    return smoothed, is_after


def recurrence_plot(x, dimension, delay, metric, epsilon=None, rate=None):
    """`x` is (n_channels, n_times), and `epsilon` is absolute."""
    states = np.array([embed(channel, dimension, delay) for channel in x]).swapaxes(
        0, 1
    )
    if metric == "order":
        patterns = np.array([[ranks(p, "falling") for p in state] for state in states])
        return (patterns[:, None] == patterns[None]).all(axis=(2, 3))
    gaps = abs(states[:, None] - states[None]).reshape(len(states), len(states), -1)
    apart = (
        gaps.max(axis=-1) if metric == "chebyshev" else np.sqrt((gaps**2).sum(axis=-1))
    )
    if rate is not None:
        epsilon = np.sort(apart.ravel())[int(rate * (apart.size - 1))]
    return (apart < epsilon) | (apart == 0)


def recurrence_measures(plot, theiler, min_length):
    def lengths(lines):
        return [length for line in lines for value, length in runs(line) if value]

    lags = [lag for lag in range(1 - len(plot), len(plot)) if abs(lag) >= theiler]
    diagonal, vertical = lengths(map(plot.diagonal, lags)), lengths(plot.T)
    long, tall = ([n for n in own if n >= min_length] for own in (diagonal, vertical))
    return {
        "recurrence_rate": plot.mean(),
        "determinism": sum(long) / max(sum(diagonal), 1),
        "laminarity": sum(tall) / sum(vertical),
        "mean_line": sum(long) / max(len(long), 1),
        "longest_line": max(diagonal, default=0),
        "line_entropy": -sum(
            n / len(long) * math.log(n / len(long)) for n in Counter(long).values()
        ),
        "trapping_time": sum(tall) / max(len(tall), 1),
    }


def template_path(x, templates, covariance):
    """Try every placing of the borders between the templates."""
    residuals = x.T[:, None] - templates
    costs = np.einsum("tki,ij,tkj->tk", residuals, np.linalg.inv(covariance), residuals)
    times = np.arange(x.shape[1])
    paths = [
        np.searchsorted(borders, times, side="right")
        for borders in combinations(times[1:], len(templates) - 1)
    ]
    return min(paths, key=lambda path: costs[times, path].sum()) + 1


# Further measures of single channels


def sample_entropy(x, order, radius):
    runs = np.array([x[t : t + order + 1] for t in range(len(x) - order)])
    gaps = abs(runs[:, None] - runs)[np.triu_indices(len(runs), 1)]
    match = (gaps < radius) | (gaps == 0)
    shorter, longer = match[:, :-1].all(axis=1).sum(), match.all(axis=1).sum()
    return math.log(shorter / longer) if longer else np.nan


def dispersion_entropy(x, order, n_classes):
    normal = NormalDist(np.mean(x), np.std(x))
    classes = [min(int(normal.cdf(value) * n_classes), n_classes - 1) for value in x]
    return shannon(shares(Counter(map(tuple, embed(classes, order, 1)))))


def spectral_entropy(x):
    n, power = len(x), Counter()
    for k in range(1, n):
        power[min(k, n - k)] += abs(x @ np.exp(-2j * np.pi * k * np.arange(n) / n)) ** 2
    return shannon(shares(power))


def hjorth_mobility(x):
    return np.std(np.diff(x)) / np.std(x)


def hjorth_complexity(x):
    return hjorth_mobility(np.diff(x)) / hjorth_mobility(x)


def newton_step(energy, hats, slopes):
    """One step on energy / 2 - Σ ln(slope at each sample and knot)."""
    parts = hats * slopes / (hats @ slopes)[:, None]
    scaled = energy * np.outer(slopes, slopes)
    gradient = scaled.sum(axis=1) - parts.sum(axis=0) - 1
    step = np.linalg.solve(scaled + parts.T @ parts + np.eye(slopes.size), gradient)
    return slopes * (1 - step * 0.7 / max(step.max(), 0.7))


def coarse_means(integers, scale, gain):
    """The means of runs of `gain * integers`, from exact sums."""
    starts = range(0, len(integers) - scale + 1, scale)
    return [gain * sum(integers[k : k + scale]) / scale for k in starts]


def spectral_views(epoch, sfreq):
    """Each channel's log power in thirds, and each octave's log covariance."""
    n_channels, n = epoch.shape
    taper = signal.windows.tukey(n, 0.2)
    centred = epoch - epoch.mean(axis=1, keepdims=True)
    spectrum = np.fft.rfft(centred * taper) / np.linalg.norm(taper)
    lowest = max(2, round(0.5 * n / sfreq))

    def bands(first, in_an_octave):
        edges = {round(first * 2 ** (k / in_an_octave)) for k in range(60)}
        edges = sorted(edge for edge in edges if edge <= n // 2)
        return [spectrum[:, a:b] for a, b in pairwise([*edges, n // 2 + 1])]

    power = [np.log(np.mean(abs(band) ** 2, axis=1)) for band in bands(lowest, 3)]
    covariances = []
    for band in bands(2 * lowest, 1):
        matrix = (band @ band.conj().T).real / band.shape[1]
        matrix += 0.001 * np.diag(matrix).mean() * np.eye(n_channels)
        values, vectors = np.linalg.eigh(matrix)
        logarithm = vectors @ np.diag(np.log(values)) @ vectors.T
        covariances.append(logarithm[np.triu_indices(n_channels)])
    return np.transpose(power), np.array(covariances)


def part_means(x, n_parts):
    bounds = [k * len(x) // n_parts for k in range(n_parts + 1)]
    return [np.nanmean(x[a:b]) for a, b in pairwise(bounds)]


def envelope(x, step):
    sizes = [abs(b - a) for a, b in zip(x, x[step:], strict=False)]
    sums = [sum(sizes[k : k + step]) for k in range(0, len(sizes) - step + 1, step)]
    return [a + b for a, b in pairwise(sums)]


def root_frequencies(channels, order, delay):
    """Pool the channels that hold a pattern."""
    each = [counts(x, order, delay, "falling") for x in channels]
    each = [found for found in each if found]
    return [
        math.sqrt(np.mean([found[code] / found.total() for found in each]))
        for code in range(math.factorial(order))
    ]


def relative_ranks(values):
    known = [value for value in values if value == value]
    return [
        (sum(k < v for k in known) + known.count(v) / 2) / len(known) if v == v else v
        for v in values
    ]


def step_shape(x, delay):
    steps = x[delay:] - x[:-delay]
    size = np.nanmean(abs(steps))
    quantiles = np.nanquantile(steps, [0, 0.02, 0.16, 0.5, 0.84, 0.98, 1])
    parts = np.nanquantile(part_means(abs(steps), 8), [0, 0.5, 1])
    return [*np.arcsinh(quantiles / size), *np.log(parts / size)]


def line_length_range(x, delay):
    parts = part_means(abs(x[delay:] - x[:-delay]), 8)
    return np.array([min(parts), max(parts)]) / np.mean(parts)


def rank_rhythm(x, sfreq):
    centred = stats.rankdata(x) - (len(x) + 1) / 2
    lags = range(min(sfreq, len(x) - 1) + 1)
    values = [centred[k:] @ centred[: len(x) - k] / (centred @ centred) for k in lags]
    after_dip = [v for k, v in enumerate(values) if min(values[: k + 1]) < 0]
    return min(values), max([0, *after_dip])


def tree_logit(row, features, thresholds, leaves):
    """Walk down one complete tree, which is stored level by level."""
    node = 0
    while node < len(features):
        node = 2 * node + (1 if row[features[node]] <= thresholds[node] else 2)
    return leaves[node - len(features)]


def in_constant_run(x, length):
    found = np.zeros(len(x), bool)
    for start in range(len(x) - length + 1):
        if all(x[start + k] == x[start] for k in range(length)):
            found[start : start + length] = True
    return found
