"""Slater integrals between pairs (a, α) and (b, β), by the hyper-radial recurrence.

    Rᴸ = ∬ r₁^a e^(−αr₁) r₂^b e^(−βr₂) r_<^L / r_>^(L+1) dr₁ dr₂ = A_L + B_L

A_L is the part with r₁ < r₂ and B_L the part with r₂ < r₁. With C = Γ(a+b+1) / (α+β)^(a+b),

    β (a+L+1) A_L = C + α (b−L−1) A_(L+1)
    α (b+L+1) B_L = C + β (a−L−1) B_(L+1)
    A_0 + B_(−1) = M_a(0) M_b(−1)

For α ≤ β, one seed gives A at the highest L; A then runs down and B up, which damps errors by
α/β in both. For whole a and b above L each part is a polynomial in 1/(α+β), and needs no seed.
See Bağcı and Aucar, arXiv:2212.13911, for the hyper-radial functions.
"""

from collections.abc import Sequence
from math import factorial

from flint import arb, arb_mat, arb_poly

from precise_hfr.integrals.pairs import Pair
from precise_hfr.integrals.seed import seed


def slater_matrices(
    rows: Sequence[Pair], columns: Sequence[Pair], orders: Sequence[int]
) -> dict[int, arb_mat]:
    """Rᴸ between every row and every column, for each L of `orders`."""
    matrices = {order: arb_mat(len(rows), len(columns)) for order in orders}
    symmetric, top, one = rows is columns, max(orders), arb(1)
    for i, row in enumerate(rows):
        whole = []
        for j, column in enumerate(columns[: i + 1] if symmetric else columns):
            if row.whole_a > top and column.whole_a > top:
                whole.append((j, column, one / (row.alpha + column.alpha)))
                continue
            lower, upper = halves(row, column, top)
            for order, matrix in matrices.items():
                matrix[i, j] = value = lower[order] + upper[order]
                if symmetric:
                    matrix[j, i] = value
        for order, matrix in matrices.items():
            key = order, row.whole_a
            for j, column, w in whole:
                lower = column.tables.get(key) or _finite_sum(column, *key)
                upper = row.tables.get((order, column.whole_a))
                upper = upper or _finite_sum(row, order, column.whole_a)
                matrix[i, j] = value = lower(w) + upper(w)
                if symmetric:
                    matrix[j, i] = value
    return matrices


def halves(first: Pair, second: Pair, top: int) -> tuple[list[arb], list[arb]]:
    """A_L and B_L for L = 0 to `top`."""
    if first.exact_alpha > second.exact_alpha:
        upper, lower = halves(second, first, top)
        return lower, upper
    a, alpha, b, beta = first.a, first.alpha, second.a, second.alpha
    power = a + b
    source = (power + 1).gamma() / (alpha + beta) ** power

    lower = [source * seed(first, second, top) / beta]
    for order in range(top, 0, -1):
        lower.append((source + alpha * (b - order) * lower[-1]) / (beta * (a + order)))
    lower.reverse()

    upper = [first.integral * second.potential - lower[0]]
    for order in range(top + 1):
        if order == first.whole_a > 0:
            upper.append(_logarithmic_half(first, second))
        else:
            upper.append((alpha * (b + order) * upper[-1] - source) / (beta * (a - order)))
    return lower, upper[1:]


def _finite_sum(outer: Pair, order: int, a: int) -> arb_poly:
    """A_L as a polynomial in 1/(α+β), for any inner pair with this whole a."""
    p, q = a + order + 1, outer.whole_a - order
    term = factorial(q - 1) * factorial(p - 1) / outer.alpha**q
    terms = [term]
    for k in range(1, q):
        terms.append(term := term * outer.alpha * (p - 1 + k) / k)
    outer.tables[order, a] = polynomial = arb_poly(terms).left_shift(p)
    return polynomial


def _logarithmic_half(first: Pair, second: Pair) -> arb:
    """B_L at L = a, where the recurrence would divide by zero.

    There B = Γ(c+1) β^(−c−1) ∫ₓ¹ (1−t)^c dt/t, with c = a + b and x = α/(α+β).
    """
    c = arb(first.exact_a + second.exact_a)
    x = first.alpha / (first.alpha + second.alpha)
    series = c * x * x.hypgeom([arb(1), arb(1), 1 - c], [arb(2), arb(2)])
    integral = series - x.log() - (c + 1).digamma() - arb.const_euler()
    return (c + 1).gamma() / second.alpha ** (c + 1) * integral
