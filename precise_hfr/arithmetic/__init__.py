"""The number layer: precision, conversions, matrices and the generalized eigensolver."""

from precise_hfr.arithmetic.convert import (
    Number,
    log2_size,
    to_arb,
    to_fraction,
    to_mpf,
    to_mpfr,
)
from precise_hfr.arithmetic.decimals import (
    agreeing_digits,
    format_exact,
    format_number,
    log10_size,
    round_to_digits,
)
from precise_hfr.arithmetic.precision import (
    bits_for,
    current_bits,
    digits_for,
    resolve_dps,
    working_precision,
)

__all__ = [
    "Number",
    "agreeing_digits",
    "bits_for",
    "current_bits",
    "digits_for",
    "format_exact",
    "format_number",
    "log2_size",
    "log10_size",
    "resolve_dps",
    "round_to_digits",
    "to_arb",
    "to_fraction",
    "to_mpf",
    "to_mpfr",
    "working_precision",
]
