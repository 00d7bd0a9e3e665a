"""Checks the miners' numeric options, in exact arithmetic: in floats, ceil(0.07 * 100) is 8."""

import math
from fractions import Fraction
from numbers import Integral

from miners._core.graphs import GraphSet


def exact_fraction(value: float | str | Fraction) -> Fraction:
    """Convert a number to the fraction that its digits spell: 0.2 is exactly one fifth."""
    return Fraction(str(value))


def proportion(value: float | str | Fraction, name: str) -> Fraction:
    """Convert the option `name` to an exact fraction. Raise ValueError unless it is from 0 to 1."""
    try:
        if 0 <= (number := exact_fraction(value)) <= 1:
            return number
    except (ValueError, ZeroDivisionError):
        pass
    raise ValueError(f"{name} must be a number from 0 to 1, not {value!r}")


def support_count(min_support: int | str, total: int) -> int:
    """Convert a minimum support to a count: 5, "5", or "0.15%" of `total`, which rounds up."""
    try:
        if isinstance(min_support, str) and min_support.strip().endswith("%"):
            if 0 < (percent := exact_fraction(min_support.strip()[:-1])) <= 100:
                return max(1, math.ceil(percent * total / 100))
        elif isinstance(min_support, Integral | str) and int(min_support) >= 1:
            return int(min_support)
    except (ValueError, ZeroDivisionError):
        pass
    raise ValueError(
        "the minimum support must be a whole number of 1 or more, or a percentage such as "
        f"'0.5%', not {min_support!r}"
    )


def disjoint_minimum(min_support: int | str, graphs: GraphSet) -> int:
    """GREW's minimum as a count. A percentage is of the graphs, or of one graph's vertices."""
    total = len(graphs) if len(graphs) > 1 else len(graphs.vertex_labels)
    # The cap keeps it within int64, and changes no result: nothing is that frequent.
    return min(support_count(min_support, total), 2**62)


def check_count(name: str, value: int, least: int = 1) -> None:
    """Raise ValueError unless the option `name` is a whole number of `least` or more."""
    if not (isinstance(value, Integral) and value >= least):
        raise ValueError(f"{name} must be a whole number of {least} or more, not {value!r}")


def check_counts(**options: int | None) -> None:
    """Apply `check_count` to each option that is not None."""
    for name, value in options.items():
        if value is not None:
            check_count(name, value)
