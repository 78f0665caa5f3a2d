"""A MILP over opening periods, for limits so tight that no rounding keeps them.

Only the openings are whole. Closings and profiles stay a blend, as in the relaxation.
"""

from dataclasses import dataclass
from typing import Any

import pyomo.core as pyo

from caveviz_models.arrays import Ints, groups
from caveviz_models.decomposition.intervals import Draws
from caveviz_models.decomposition.pricing import Pricing
from caveviz_models.decomposition.selection import weighted_model
from caveviz_models.decomposition.windows import Windows


@dataclass(frozen=True, eq=False)
class Reopening:
    """`model.opened[node, t]` says whether a node has opened by a period inside its window."""

    model: Any
    windows: Windows

    def opening(self) -> Ints:
        """Of each node, in the solved model."""
        opening = self.windows.last.copy()
        for (node, _), variable in self.model.opened.items():
            opening[node] -= round(variable.value or 0)
        return opening


def build_reopening(pricing: Pricing, offered: Draws, windows: Windows) -> Reopening:
    """Every unit needs an offered profile, and all must open inside the windows."""
    order, (first, last) = pricing.order, (windows.first.tolist(), windows.last.tolist())
    model = weighted_model(pricing, offered, pyo.UnitInterval)
    doubts = [(node, t) for node in range(order.nodes) for t in range(first[node], last[node])]
    model.opened = pyo.Var(doubts, within=pyo.Binary)
    own = groups(offered.unit)

    def opened_by(_: Any, unit: int, t: int) -> Any:
        """Σ weight of the profiles that open by t = opened(t)."""
        early = own[unit][offered.opening[own[unit]] <= t].tolist()
        return (
            pyo.quicksum(model.weight[k] if len(own[unit]) > 1 else 1 for k in early)
            == model.opened[unit, t]
        )

    def precedence(_: Any, before: int, after: int, t: int) -> Any:
        """opened(after, t) ≤ opened(before, t)."""
        return model.opened[after, t] <= model.opened[before, t]

    model.opened_by = pyo.Constraint([d for d in doubts if d[0] < order.units], rule=opened_by)
    arcs = [(b, a, t) for b, a in order.arcs.tolist() for t in range(first[a], last[b])]
    model.precedence = pyo.Constraint(arcs, rule=precedence)
    return Reopening(model, windows)
