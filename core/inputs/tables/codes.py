"""Matches two tables' area codes where one adds a name, a prefix or a check digit."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import takewhile

_SHORTEST = 3  # a shorter code would match by chance
_MOST_MATCHED = 0.8


def _code(label: str) -> str:
    """The first word with a digit, as in "310010 ABADIA" or "Adams (42001)"."""
    found = re.search(r"[^\W_]*\d[^\W_]*(?:[.-]\d+)*", label)
    # A short number in a name, as in "Ward 7", counts wards and is no code.
    is_code = found and (len(found[0]) >= _SHORTEST + 1 or found[0] == label.strip() or not found.start())
    return re.sub(r"[.-]", "", found[0]).upper() if found and is_code else ""


def _shortenings(codes: list[str]) -> Iterator[list[str]]:
    """Without a check digit, or without part of the prefix that they all share."""
    yield [code[:-1] if len(code) > _SHORTEST else "" for code in codes]
    usual = Counter(map(len, codes)).most_common(1)[0][0]
    columns = zip(*(code for code in codes if len(code) == usual))
    prefix = "".join(letters[0] for letters in takewhile(lambda letters: len(set(letters)) == 1, columns))
    for length in range(1, min(len(prefix), usual - 2) + 1):
        yield [code[length:] if code.startswith(prefix[:length]) else "" for code in codes]


def _paired(ours: list[str], theirs: list[str]) -> dict[int, int]:
    """Empty unless no code is repeated on either side."""
    ours, theirs = ([code.lstrip("0") for code in side] for side in (ours, theirs))
    position = {code: at for at, code in enumerate(theirs) if code}
    pairs = {at: position[code] for at, code in enumerate(ours) if code in position}
    one_to_one = len(position) == sum(map(bool, theirs)) and len(set(pairs.values())) == len(pairs)
    return pairs if one_to_one else {}


def match_codes(labels: Sequence[str], known: Sequence[str]) -> dict[str, int]:
    """One rule must serve nearly all of the smaller table, and no other rule as many in another way."""
    if not labels or not known:
        return {}
    ours = list(map(_code, labels))
    theirs = list(map(_code, known))
    tried = [_paired(ours, theirs)]
    tried += [_paired(shorter, theirs) for shorter in _shortenings(ours)]
    tried += [_paired(ours, shorter) for shorter in _shortenings(theirs)]
    best = max(tried, key=len)
    rivals = any(len(pairs) == len(best) and pairs != best for pairs in tried)
    if rivals or len(best) < max(2, _MOST_MATCHED * min(sum(map(bool, ours)), len(known))):
        return {}
    return {labels[at]: position for at, position in best.items()}
