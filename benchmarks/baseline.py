"""What a careful user would write in plain mpmath. It shares no code with the package.

Closed shells only, in radial blocks. Each distinct Slater integral is computed once, from one
pair of `hyp2f1` values. The SCF is the plain fixed-point iteration with `eigsy`, and stops as
soon as the energy has its digits.
"""

from collections.abc import Sequence
from functools import cache
from itertools import combinations_with_replacement

from mpmath import mp, mpf

Function = tuple[mpf, mpf, mpf]  # n, zeta and the norm
GUARD_DIGITS = 10


def read_basis(text: str) -> dict[int, list[Function]]:
    basis: dict[int, list[Function]] = {}
    for item in text.split(";"):
        label, exponent = item.split()
        n, zeta = mpf(label[:-1]), mpf(exponent)
        norm = (2 * zeta) ** (n + 0.5) / mp.sqrt(mp.gamma(2 * n + 1))
        basis.setdefault("spdf".index(label[-1]), []).append((n, zeta, norm))
    return basis


def one_electron(l: int, charge: int, functions: Sequence[Function]) -> tuple[mp.matrix, mp.matrix]:
    """The overlap and the core Hamiltonian."""
    overlap, core = mp.matrix(len(functions)), mp.matrix(len(functions))
    for p, q in combinations_with_replacement(range(len(functions)), 2):
        (n1, zeta1, norm1), (n2, zeta2, norm2) = functions[p], functions[q]
        a, alpha = n1 + n2, zeta1 + zeta2
        m0 = norm1 * norm2 * mp.gamma(a + 1) / alpha ** (a + 1)
        m1 = m0 * alpha / a
        m2 = m1 * alpha / (a - 1)
        kinetic = (n1 * n2 + l * (l + 1)) * m2 - (n1 * zeta2 + n2 * zeta1) * m1 + zeta1 * zeta2 * m0
        overlap[p, q] = overlap[q, p] = m0
        core[p, q] = core[q, p] = kinetic / 2 - charge * m1
    return overlap, core


def slater_integral(k: int, p: Function, q: Function, r: Function, s: Function) -> mpf:
    a, alpha, b, beta = p[0] + q[0], p[1] + q[1], r[0] + s[0], r[1] + s[1]
    total, power = alpha + beta, a + b + 1
    first = mp.hyp2f1(1, power, a + k + 2, alpha / total) / (a + k + 1)
    second = mp.hyp2f1(1, power, b + k + 2, beta / total) / (b + k + 1)
    return p[2] * q[2] * r[2] * s[2] * mp.gamma(power) / total**power * (first + second)


def three_j_squared(l1: int, k: int, l2: int) -> mpf:
    g = (l1 + k + l2) // 2
    value = mp.fac(g) ** 2 / mp.fac(2 * g + 1)
    for j in (l1, k, l2):
        value *= mp.fac(2 * g - 2 * j) / mp.fac(g - j) ** 2
    return value


def supermatrix(basis: dict[int, list[Function]], pairs: list[tuple[int, int, int]]) -> list[list]:
    """G with F[pq] = h[pq] + Σ G[pq][rs] D[rs] over r ≤ s, the off-diagonal D doubled."""
    weight = cache(three_j_squared)

    @cache
    def distinct(k: int, *four: tuple[int, int]) -> mpf:
        return slater_integral(k, *(basis[l][p] for l, p in four))

    def integral(k: int, *four: tuple[int, int]) -> mpf:
        first, second = sorted((sorted(four[:2]), sorted(four[2:])))
        return distinct(k, *first, *second)

    matrix = [[mpf(0)] * len(pairs) for _ in pairs]
    for i, j in combinations_with_replacement(range(len(pairs)), 2):
        (l1, *left), (l2, *right) = pairs[i], pairs[j]
        (p, q), (r, s) = ((l1, x) for x in left), ((l2, x) for x in right)
        value = integral(0, p, q, r, s)
        for k in range(abs(l1 - l2), l1 + l2 + 1, 2):
            value -= weight(l1, k, l2) * (integral(k, p, r, q, s) + integral(k, p, s, q, r)) / 4
        matrix[i][j] = matrix[j][i] = value
    return matrix


def energy(charge: int, shells: Sequence[int], basis_text: str, dps: int = 50) -> mpf:
    """The energy with `shells[l]` full shells of each l."""
    with mp.workdps(dps + GUARD_DIGITS):
        basis = read_basis(basis_text)
        matrices = [one_electron(l, charge, basis[l]) for l in range(len(shells))]
        frames = [mp.inverse(mp.cholesky(overlap)).T for overlap, _ in matrices]
        pairs = [
            (l, p, q)
            for l in range(len(shells))
            for p, q in combinations_with_replacement(range(len(basis[l])), 2)
        ]
        repulsion = supermatrix(basis, pairs)
        core = [matrices[l][1][p, q] for l, p, q in pairs]
        focks, previous = [h.copy() for _, h in matrices], mp.inf
        for _ in range(50 * dps):
            blocks = []
            for l, (frame, fock) in enumerate(zip(frames, focks, strict=True)):
                occupied = frame * mp.eigsy(frame.T * fock * frame)[1][:, : shells[l]]
                blocks.append((4 * l + 2) * occupied * occupied.T)
            density = [blocks[l][p, q] * (1 if p == q else 2) for l, p, q in pairs]
            field = [mp.fdot(row, density) for row in repulsion]
            for (l, p, q), h, g in zip(pairs, core, field, strict=True):
                focks[l][p, q] = focks[l][q, p] = h + g
            total = mp.fdot(density, core) + mp.fdot(density, field) / 2
            if abs(total - previous) < abs(total) * mpf(10) ** -(dps + 1):
                return total
            previous = total
    raise ArithmeticError("the fixed-point iteration did not converge")
