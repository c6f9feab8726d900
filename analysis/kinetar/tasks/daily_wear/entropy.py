"""Fast sample entropy.

A day of wear has half a million windows with 50,000 pairs of samples each, so the pairs are counted
with bit sets rather than compared one by one.
"""

import numpy as np

from kinetar.arrays import Floats

TOLERANCE_SD = 0.2
_BITS, _ONE = 64, np.uint64(1)
_ROWS_PER_BLOCK = 48  # The bit sets of this many rows fit in a CPU core's cache.


def sample_entropy(rows: Floats) -> Floats:
    """Return the sample entropy of each of `rows`, which are shaped (signals, samples).

    Templates are two samples long, and match within `TOLERANCE_SD` standard deviations. If no
    templates of three samples match, the entropy would be infinite. The result is then the value
    for a single match, which is the largest finite one.
    """
    counts = [
        _count_matches(rows[start : start + _ROWS_PER_BLOCK])
        for start in range(0, len(rows), _ROWS_PER_BLOCK)
    ]
    matches_2, matches_3 = np.concatenate(counts, axis=1).clip(2)
    return np.asarray(np.log(matches_2 / matches_3))


def _count_matches(rows: Floats) -> Floats:
    """Count the ordered pairs of distinct templates that match, for template lengths 2 and 3.

    The samples within tolerance of a given sample are contiguous in the sorted row. As a bit set,
    they are therefore the difference of two cumulative unions over the sorted row. Two templates
    match where the sets of consecutive samples intersect, after each set is shifted by its position
    in the template.

    Returns:
        The counts, shaped (2, rows).
    """
    count, length = rows.shape
    words, row = -(-length // _BITS), np.arange(count)[:, None]
    order = rows.argsort(axis=1)
    scaled = (rows - rows.mean(axis=1, keepdims=True)) / (rows.std(axis=1, keepdims=True) + 1e-12)
    # Offset each row into its own range of values, so that one binary search covers all rows.
    sorted_values = (scaled[row, order] + row * length).ravel()
    low, high = np.empty((2, count, length), np.intp)
    low[row, order] = (
        sorted_values.searchsorted(sorted_values - TOLERANCE_SD).reshape(count, length) + row
    )
    high[row, order] = (
        sorted_values.searchsorted(sorted_values + TOLERANCE_SD, "right").reshape(count, length)
        + row
    )

    # Sample j is stored as bit j // words of word j % words. Shifting a set by one sample then only
    # moves to the next word, and needs a bit shift only where the words wrap around.
    bits = np.zeros((words, count, length + 1), np.uint64)
    bits[order % words, row, np.arange(1, length + 1)] = _ONE << (order // words).astype(np.uint64)
    unions = np.bitwise_or.accumulate(bits, axis=2).reshape(words, -1)
    near = unions.take(high, axis=1) ^ unions.take(low, axis=1)
    shifted = np.concatenate([near, near >> _ONE, near[:1] >> _ONE >> _ONE])

    matches_2 = near[..., :-2] & shifted[1 : words + 1, :, 1:-1]
    # Exclude the last template of two samples, because no third sample follows it.
    matches_2[(length - 2) % words] &= ~np.uint64(1 << (length - 2) // words)
    matches_3 = matches_2 & shifted[2 : words + 2, :, 2:]
    pairs = [
        np.bitwise_count(each).sum(axis=(0, 2), dtype=np.int64) for each in (matches_2, matches_3)
    ]
    return np.asarray(np.array(pairs) - (length - 2.0))
