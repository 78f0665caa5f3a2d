"""The MILP that makes a schedule whole: one life for each unit, and a blend of its profiles."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from caveviz_models.arrays import Floats, Ints
from caveviz_models.decomposition.intervals import Draws
from caveviz_models.decomposition.pricing import Pricing

SCALE = 1e4  # keeps the objective's coefficients well above the solver's tolerances
PENALTY = 1e3  # for each thousandth by which a limit is broken: a tenth of the mine's worth


@dataclass(frozen=True, eq=False)
class Selection:
    """`model.weight[k]` is the share of offered profile k, and `model.lives[i]` picks life i."""

    model: Any
    offered: Draws
    life: Ints
    """Of each offered profile."""

    def blended(self) -> Draws:
        """The solved model's profile of each unit."""
        offered = self.offered
        weight = np.array([1.0 if v.value is None else v.value for v in self.model.weight.values()])
        share = np.bincount(self.life, weight)[self.life]
        by_share = np.lexsort((share, offered.unit))
        lead = by_share[np.append(np.diff(offered.unit[by_share]) > 0, True)]
        weight = np.maximum(weight, 0) * (self.life == self.life[lead][offered.unit])
        drawn = np.zeros((len(lead), offered.drawn.shape[1]))
        np.add.at(drawn, offered.unit, weight[:, None] * offered.drawn)
        drawn /= np.bincount(offered.unit, weight)[:, None]
        return replace(offered[lead], drawn=drawn)


def build_selection(pricing: Pricing, offered: Draws) -> Selection:
    """Every unit needs an offered profile, and all of a unit's must open in the same period."""
    shared = pricing.shared
    keys = np.column_stack([offered.unit, offered.opening, offered.closing])
    lives, life = np.unique(keys, axis=0, return_inverse=True)
    npv, measures = offered.measures(pricing.problem, shared.elements)
    use = shared.use(measures)
    model = pyo.ConcreteModel()
    model.weight = pyo.Var(range(len(offered)), bounds=(0, 1))
    contested = np.flatnonzero(np.bincount(lives[:, 0])[lives[:, 0]] > 1)
    model.lives = pyo.Var(contested.tolist(), within=pyo.Binary)
    model.excess = pyo.Var(range(len(shared)), within=pyo.NonNegativeReals)
    weights = np.array([*model.weight.values(), None], dtype=object)[:-1]
    # Counted from each unit's first profile, so that a unit with one profile leaves the model.
    first = np.unique(offered.unit, return_index=True)[1]
    free = np.bincount(offered.unit)[offered.unit] > 1
    _one_life(model, weights, offered.unit, life, free)
    _shared_limits(model, weights, use - use[first][offered.unit], shared.limit - use[first].sum(0))
    gain = SCALE * (npv - npv[first][offered.unit]) / shared.currency
    model.npv = pyo.Objective(
        expr=SCALE * npv[first].sum() / shared.currency
        + linear(gain, weights)
        - PENALTY * pyo.quicksum(model.excess.values()),
        sense=pyo.maximize,
    )
    return Selection(model, offered, life)


def _one_life(model: Any, weights: Any, unit: Ints, life: Ints, free: Any) -> None:
    """Σ weight = 1 for each unit, and Σ weight = 1 or 0 for each of its lives."""
    model.whole = pyo.ConstraintList()
    for rows in _groups(unit):
        if free[rows[0]]:
            model.whole.add(pyo.quicksum(weights[rows]) == 1)
    for rows in _groups(life):
        if life[rows[0]] in model.lives:
            model.whole.add(pyo.quicksum(weights[rows]) == model.lives[life[rows[0]]])


def _shared_limits(model: Any, weights: Any, use: Floats, room: Floats) -> None:
    """Σ use × weight − excess ≤ room, for each shared limit and period."""
    model.shared = pyo.ConstraintList()
    for row, limit in enumerate(room):
        # In thousandths, as the solver's tolerance is near the audit's for a row of size 1.
        model.shared.add(linear(1e3 * use[:, row], weights) - model.excess[row] <= 1e3 * limit)


def linear(coefficients: Floats, variables: Iterable[Any]) -> Any:
    """A weighted sum, built without Pyomo's slow operators."""
    terms = zip(coefficients.tolist(), variables, strict=True)
    return LinearExpression([MonomialTermExpression(term) for term in terms if abs(term[0]) > 1e-9])


def _groups(labels: Ints) -> list[Ints]:
    """The positions of each label, in the labels' order."""
    ranked = np.argsort(labels, kind="stable")
    return np.split(ranked, np.flatnonzero(np.diff(labels[ranked])) + 1)
