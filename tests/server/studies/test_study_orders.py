from collections import Counter
from itertools import pairwise
from random import Random
from uuid import UUID

import pytest
from hypothesis import given
from hypothesis import strategies as st

from kinetar_server.core.errors import ServiceError
from kinetar_server.studies.draw import Candidate, draw
from kinetar_server.studies.enums import Medium
from kinetar_server.studies.order import choose_repeats, randomise_order
from kinetar_server.studies.schemas import DrawRule


@given(st.integers(2, 30), st.sets(st.sampled_from(Medium), min_size=1), st.data())
def test_an_order_is_whole_balanced_and_keeps_a_recording_s_showings_apart(count, media, data):
    entries, media, chance = list(range(count)), sorted(media), Random(data.draw(st.integers()))
    repeats = choose_repeats(entries, media, data.draw(st.integers(0, count)), chance)
    slots = randomise_order(entries, media, repeats, chance)
    main = slots[: count * len(media)]
    assert sorted((s.entry, s.medium) for s in main) == [(e, m) for e in entries for m in media]
    assert Counter(slots[len(main) :]) == Counter(repeats)
    assert abs(sum(slot.medium == media[0] for slot in slots[:count]) - count / len(media)) < 1
    for entry in entries:
        places = [place for place, slot in enumerate(slots) if slot.entry == entry]
        assert all(later - earlier >= max(2, count / 2) for earlier, later in pairwise(places))


def test_a_place_does_not_tell_its_partner_s():
    orders = [randomise_order(range(10), list(Medium), [], Random(seed)) for seed in range(300)]
    partners = Counter([slot.entry for slot in slots].index(slots[0].entry, 1) for slots in orders)
    assert (len(partners), max(partners.values()) < 75) == (10, True)


def test_a_draw_is_seeded_even_and_spares_a_rare_stratum_s_patients():
    pool = [Candidate(UUID(int=n), n % 20, "severe" if n < 3 else "mild") for n in range(60)]
    first, again, other = (
        draw(order, DrawRule(count=6, seed=seed), [19])
        for order, seed in ((pool, 1), (pool[::-1], 1), (pool, 2))
    )
    assert first == again != other
    assert sum(uuid.int < 3 for uuid in first) == 3
    assert len({uuid.int % 20 for uuid in first} - {19}) == 6
    with pytest.raises(ServiceError, match="Only 19 of 20"):
        draw(pool, DrawRule(count=20, seed=1), [19])
