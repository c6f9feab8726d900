"""Sample entropy for very many windows: a day has half a million, each with 50,000 pairs."""

import numpy as np

from kinetar.arrays import Floats

TOLERANCE_SD = 0.2
_BITS, _ONE = 64, np.uint64(1)
_AT_ONCE = 48  # Their bit sets then fit a core's cache.


def sample_entropy(rows: Floats) -> Floats:
    """With templates of two samples. Without any match of three, the most that one could give."""
    counts = [_matches(rows[at : at + _AT_ONCE]) for at in range(0, len(rows), _AT_ONCE)]
    of_two, of_three = np.concatenate(counts, axis=1).clip(2)
    return np.asarray(np.log(of_two / of_three))


def _matches(rows: Floats) -> Floats:
    """Ordered pairs of different templates that match, of two samples and of three.

    A sample's neighbours in value are a run of the sorted row, so as a set of bits they are the
    difference of two running unions. Templates match where such sets meet, each shifted by one.
    """
    count, length = rows.shape
    words, row = -(-length // _BITS), np.arange(count)[:, None]
    order = rows.argsort(axis=1)
    scaled = (rows - rows.mean(axis=1, keepdims=True)) / (rows.std(axis=1, keepdims=True) + 1e-12)
    # Each row gets a range of its own, so that one search serves all.
    rising = (scaled[row, order] + row * length).ravel()
    low, high = np.empty((2, count, length), np.intp)
    low[row, order] = rising.searchsorted(rising - TOLERANCE_SD).reshape(count, length) + row
    high[row, order] = (
        rising.searchsorted(rising + TOLERANCE_SD, "right").reshape(count, length) + row
    )

    # Sample j is bit j // words of word j % words: a shift by one then mostly renames words.
    bits = np.zeros((words, count, length + 1), np.uint64)
    bits[order % words, row, np.arange(1, length + 1)] = _ONE << (order // words).astype(np.uint64)
    unions = np.bitwise_or.accumulate(bits, axis=2).reshape(words, -1)
    near = unions.take(high, axis=1) ^ unions.take(low, axis=1)
    later = np.concatenate([near, near >> _ONE, near[:1] >> _ONE >> _ONE])

    of_two = near[..., :-2] & later[1 : words + 1, :, 1:-1]
    of_two[(length - 2) % words] &= ~np.uint64(1 << (length - 2) // words)  # It has no third.
    of_three = of_two & later[2 : words + 2, :, 2:]
    pairs = [np.bitwise_count(each).sum(axis=(0, 2), dtype=np.int64) for each in (of_two, of_three)]
    return np.asarray(np.array(pairs) - (length - 2.0))
