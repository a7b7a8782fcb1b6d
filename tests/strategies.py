"""The whole domain of Slater functions, with weight on its awkward corners."""

from fractions import Fraction

from hypothesis import strategies as st


def _tiny(most):
    return st.integers(1, most).map(lambda power: Fraction(1, 10**power))


NS = st.one_of(
    st.integers(1, 6).map(Fraction),
    st.integers(51, 400).map(lambda n: Fraction(n, 100)),
    st.integers(51, 5000).map(lambda n: Fraction(n, 100)),
    _tiny(30).map(lambda hair: Fraction(1, 2) + hair),
    st.builds(
        lambda n, sign, hair: n + sign * hair,
        st.integers(1, 4),
        st.sampled_from([1, -1]),
        _tiny(70),
    ),
)
ZETAS = st.builds(
    lambda digits, power: Fraction(digits, 1000) * Fraction(10) ** power,
    st.integers(1000, 9999),
    st.sampled_from([0, 0, 0, 0, -1, 1, -4, 4]),
)
FUNCTIONS = st.tuples(NS, st.just(0), ZETAS)
