from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st
from mpmath import mp

import precise_hfr as hfr


def exact_matrix(rows):
    return mp.matrix([[hfr.to_mpf(entry) for entry in row] for row in rows])


def check(fock, overlap, dps=50):
    values, vectors = hfr.eigh(fock, overlap, dps=dps)
    with mp.workdps(300):
        fock, overlap = exact_matrix(fock), exact_matrix(overlap)
        inverse = mp.cholesky(overlap) ** -1
        expected = mp.eigsy(inverse * fock * inverse.T, eigvals_only=True)
        for value, reference in zip(values, expected, strict=True):
            assert abs(value - reference) <= abs(reference) * mp.mpf(10) ** -dps + mp.mpf("1e-250")
        assert mp.norm(vectors.T * overlap * vectors - mp.eye(len(values))) < 10.0**-dps
        assert mp.norm(vectors.T * fock * vectors - mp.diag(values)) <= 10.0**-dps * mp.norm(
            expected
        )


def test_an_overlap_beyond_float64():
    hilbert = [[Fraction(1, i + j + 1) for j in range(20)] for i in range(20)]
    check([[min(i, j) + 1 for j in range(20)] for i in range(20)], hilbert)


def test_wilkinsons_clustered_pairs():
    size = range(21)
    fock = [[abs(10 - i) if i == j else int(abs(i - j) == 1) for j in size] for i in size]
    check(fock, [[int(i == j) for j in size] for i in size])


def test_a_gap_below_the_digits_asked_for_still_sets_the_vectors():
    _, vectors = hfr.eigh([[1, "1e-70", 0], ["1e-70", 1, 0], [0, 0, 2]], dps=30)
    with mp.workdps(60):
        assert abs(vectors[0, 0] * vectors[1, 0] + 0.5) < 1e-30


def test_exact_zeros_and_degeneracy():
    values, _ = hfr.eigh([[1] * 3] * 3)
    assert values[:2] == [0, 0]
    assert hfr.agreeing_digits(values[2], 3) >= 50


@given(st.data(), st.integers(1, 5), st.integers(0, 30))
def test_random_pencils(data, size, grading):
    squares = st.lists(
        st.lists(st.integers(-3, 3), min_size=size, max_size=size), min_size=size, max_size=size
    )
    a, b, indices = data.draw(squares), data.draw(squares), range(size)
    fock = [[a[i][j] + a[j][i] for j in indices] for i in indices]
    overlap = [
        [sum(b[i][k] * b[j][k] for k in indices) + Fraction(i == j, 10**grading) for j in indices]
        for i in indices
    ]
    check(fock, overlap, dps=30)


@pytest.mark.parametrize(
    ("fock", "overlap", "cause"),
    [
        ([[1, 2], [3, 1]], None, "not symmetric"),
        ([[1, 2]], None, "square"),
        (5, None, "square"),
        ([[float("nan")]], None, "finite"),
        ([[1]], [[1, 0], [0, 1]], "rows"),
        ([[1, 0], [0, 1]], [[1, 2], [2, 1]], "positive definite"),
        ([[1, 0], [0, 1]], [[1, 1], [1, 1]], "singular"),
    ],
)
def test_bad_matrices(fock, overlap, cause):
    with pytest.raises(hfr.InputError, match=cause):
        hfr.eigh(fock, overlap)
