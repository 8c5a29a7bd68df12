import numpy as np
import pytest

from dlu.kernels.grouping import find_repeats


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("arrange", [list, sorted, lambda pairs: sorted(set(pairs))])
def test_repeats_are_those_that_a_search_of_the_list_finds(seed, arrange):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(1, 12))
    pairs = arrange(map(tuple, rng.integers(n, size=(4 * seed, 2))))
    repeats, originals = find_repeats(*np.array(pairs, np.int64).reshape(-1, 2).T, n)
    expected = {index: pairs.index(pair) for index, pair in enumerate(pairs) if pairs.index(pair) < index}
    assert dict(zip(repeats, originals, strict=True)) == expected
