"""The profiles from which the selection MILP chooses."""

from dataclasses import replace

import numpy as np

from caveviz_models.decomposition.intervals import Draws, within_rates
from caveviz_models.decomposition.pricing import Pricing
from caveviz_models.decomposition.relaxation import Mix, draws_of

NEARLY = 0.01  # a life that is worse by this share of a unit's usual worth is still offered
FEW_UNITS = 60


def offers_from(pricing: Pricing, mix: Mix) -> Draws:
    """The distinct profiles of the mix and of neighbouring lives, brought within the true rates.

    With few units each choice weighs more and the MILP is small, so more are offered.
    """
    few = pricing.order.units <= FEW_UNITS
    plans = mix.plans if few else [plan for _, plan in mix.used]
    own = [draws_of(pricing, plan.opening, plan.closing, plan.nodes) for plan in plans]
    draws = Draws.joined(own + _other_lives(pricing, mix, few))
    key = np.column_stack([draws.unit, draws.closing, draws.drawn.round(2)])
    distinct = np.unique(key.view(f"V{key.strides[0]}"), return_index=True)[1]
    draws, valid = within_rates(pricing.problem, draws[distinct])
    return draws[valid]


def _other_lives(pricing: Pricing, mix: Mix, few: bool) -> list[Draws]:
    """The best profiles that close a little earlier or later than the mix's leading plan."""
    lead = max(mix.used, key=lambda pair: pair[0])[1]
    may_close, period = pricing.may_close(mix.windows), np.arange(pricing.problem.periods)
    opens = lead.opening < len(period)
    worths, lives = [], []
    for shift in range(-2, 3) if few else range(-1, 2):
        closes = may_close & (period == lead.closing[:, None] + shift)
        profiles = pricing.profiles(mix.multipliers, closes)
        worth = profiles.worth[np.arange(len(opens)), lead.opening * opens]
        worths.append(np.where(opens, worth, -np.inf))
        nodes, closing = profiles.trace(lead.opening)
        lives.append(draws_of(pricing, lead.opening, closing, nodes))
    margin = np.inf if few else NEARLY * pricing.shared.currency / len(opens)
    least = np.max(worths, axis=0) - margin
    offered = [draws[worth > least] for worth, draws in zip(worths, lives, strict=True)]
    if few:  # the fastest and slowest profiles span what a life allows
        offered += [replace(d, drawn=np.full_like(d.drawn, y)) for d in offered for y in (0, 1e12)]
    return offered
