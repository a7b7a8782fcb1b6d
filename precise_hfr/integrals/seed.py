"""The one transcendental value that a quartet needs, by Gauss's continued fraction.

With p = a + L + 1, q = b − L and u = α/β ≤ 1, the seed is

    y H_L(a, b, x) / p = ₂F₁(1, 1−q; p+1; −u) / p = 1 / T₀
    Tₘ = p + 2m + (p+m)(m+1−q) u / Uₘ         Uₘ = p + 2m + 1 + (m+1)(p+q+m) u / Tₘ₊₁

Once m + 1 ≥ q every term is positive, so the tail lies in a known interval. Starting from that
interval as a ball makes the result an enclosure, truncation included. One level gains at least
five bits, where a term of the series gains as little as one.
"""

import math
from typing import TypeAlias

from flint import arb, fmpq

from precise_hfr.arithmetic import current_bits
from precise_hfr.integrals.pairs import Pair

_Matrix: TypeAlias = tuple[arb, arb, arb, arb]

# Above this, tables per pair take too much memory, and exact products are faster.
_MOST_BITS_FOR_TABLES = 1200
_ZERO_TO_ONE = arb(0.5, 0.5)


def seed(inner: Pair, outer: Pair, order: int) -> arb:
    """1/T₀ for `inner` = (a, α) and `outer` = (b, β), with α ≤ β."""
    bits = current_bits()
    inverse_u = outer.alpha / inner.alpha
    levels = _levels(float(inverse_u), float(outer.a) - order, bits)
    if outer.whole_a > order:
        levels = min(levels, outer.whole_a - order)
    if bits > _MOST_BITS_FOR_TABLES:
        return _by_binary_splitting(inner, outer, order, levels)
    return _by_tables(inner, outer, order, levels, inverse_u)


def _levels(inverse_u: float, q: float, bits: int) -> int:
    bits_per_level = 4 * math.log2(math.sqrt(inverse_u) + math.sqrt(inverse_u + 1))
    return max(math.ceil(bits / bits_per_level + q / 4), math.ceil(q), 1)


def _by_tables(inner: Pair, outer: Pair, order: int, levels: int, inverse_u: arb) -> arb:
    """Rescaled, so that a level takes six operations and the rest comes from tables."""
    of_inner = _inner_table(inner, order, levels + 1)
    of_outer = _outer_table(outer, order, levels + 1)
    q = -of_outer[0] + 1
    t_term, u_term, _ = of_inner[levels]
    t = t_term + _ZERO_TO_ONE * of_outer[levels] / (u_term * inverse_u)
    last = levels - 1
    for (t_term, u_term, p_m), numerator in zip(
        of_inner[last::-1], of_outer[last::-1], strict=True
    ):
        t = t_term + numerator / (u_term * inverse_u + (p_m + q) / t)
    return 1 / t


def _inner_table(inner: Pair, order: int, length: int) -> list[tuple[arb, arb, arb]]:
    table, scale = inner.tables.get(("inner", order)) or ([], arb(1))
    for m in range(len(table), length):
        p_m = inner.a + (order + 1 + m)
        term, u_scale = p_m + m, p_m / scale
        table.append((term / scale, (term + 1) / u_scale, p_m))
        scale = (m + 1) / u_scale
    inner.tables["inner", order] = table, scale
    return table


def _outer_table(outer: Pair, order: int, length: int) -> list[arb]:
    table = outer.tables.setdefault(("outer", order), [])
    table.extend((m + 1 + order) - outer.a for m in range(len(table), length))
    return table


def _by_binary_splitting(inner: Pair, outer: Pair, order: int, levels: int) -> arb:
    """Levels as 2×2 integer matrices, whose products stay exact for as long as they are short."""
    p, q = inner.exact_a + (order + 1), outer.exact_a - order
    u = inner.exact_alpha / outer.exact_alpha
    unit = p.q.lcm(q.q)
    p_units, q_units = (p * unit).p, (q * unit).p

    def level(m: int) -> _Matrix:
        p_m = p_units + m * unit
        t_term = p_m + m * unit
        u_term = (t_term + unit) * u.q
        first, second = p_m * ((m + 1) * unit - q_units) * u.p, (m + 1) * (p_m + q_units) * u.p
        entries = t_term * u_term + first, t_term * second, unit * u_term, unit * second
        return arb(entries[0]), arb(entries[1]), arb(entries[2]), arb(entries[3])

    def span(low: int, high: int) -> _Matrix:
        if high - low == 1:
            return level(low)
        middle = (low + high) // 2
        (a, b, c, d), (e, f, g, h) = span(low, middle), span(middle, high)
        return a * e + b * g, a * f + b * h, c * e + d * g, c * f + d * h

    a, b, c, d = span(0, levels)
    least: fmpq = p + 2 * levels
    most = least + (p + levels) * (levels + 1 - q) * u / (least + 1)
    # A Möbius map is monotonic between its values at the ends of the tail's interval.
    ends = [(c * tail + d) / (a * tail + b) for tail in (least, most)]
    return ends[0].union(ends[1]) if (a * arb(least).union(arb(most)) + b) != 0 else arb("nan")
