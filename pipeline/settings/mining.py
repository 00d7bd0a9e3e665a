from dataclasses import dataclass

from pipeline.settings.fields import between, count_or, setting

DEFAULT_SHARE = "0.15%"
DEFAULT_FLOOR = 5


def _check_support(value: int | str) -> None:
    from miners._core.thresholds import support_count

    try:
        if value != "auto":
            support_count(value, 1)
    except ValueError:
        raise ValueError(
            'a number of sessions such as 20, a share such as "0.5%", or "auto"'
        ) from None


@dataclass(frozen=True, kw_only=True)
class MiningSettings:
    """Finding patterns."""

    lookahead: int = setting(5, "Virtual links reach this many steps ahead.", between(1, 50))
    min_support: int | str = setting(
        "auto",
        'How many sessions must contain a pattern: a count, or a share such as "0.5%". '
        f'"auto" is {DEFAULT_SHARE}, and at least {DEFAULT_FLOOR}.',
        _check_support,
    )
    delta: float = setting(
        0.2, "δ: 0 keeps every closed pattern, 1 only the maximal ones.", between(0, 1)
    )
    pattern_budget: int | str = setting(
        50_000,
        'The most patterns for each miner, or "none". Its minimum support rises until they fit.',
        count_or("none"),
    )
    min_confidence: float = setting(0.3, "The confidence that a rule needs.", between(0, 1))
    grew_support: int = setting(
        5, "How often a journey or a motif must occur; never more than min_support.", between(2)
    )
    journey_steps: int = setting(
        1_000_000,
        "GREW looks for journeys in the newest sessions, up to this many steps in all.",
        between(1),
    )
