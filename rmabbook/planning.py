"""From a bandit and a target to a plan in words (chapter 13)."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache

import numpy as np

from rmabbook import checks, reach
from rmabbook.bound import lower_bound
from rmabbook.chance import meets, success_probability
from rmabbook.checks import Ints
from rmabbook.model import Bandit, check_bandit
from rmabbook.policies.cheapest_cover import CheapestCover
from rmabbook.policies.optimal import OptimalMin
from rmabbook.simulation import simulate

SMALL = 2**16
"""Bandits with no more pairs of a joint state and a set of arms are solved exactly. Where the
heuristic could run into a dead end, so is any bandit that :class:`OptimalMin` accepts."""

TAIL = 0.02
"""A simulation stops once the steps still to come carry this share of the discounted weight."""


@dataclass(frozen=True, repr=False)
class Plan:
    """The result of :func:`~rmabbook.plan`. It prints as a few lines of plain text."""

    threshold: float
    rho: float
    play: tuple[str, ...]
    """The arms to play now. If the target is out of reach, those that give it the best chance."""
    cost_now: float
    """What those arms cost."""
    chance: float
    """The chance that they reach the threshold."""
    cost: float
    """The policy's expected discounted cost for ever; infinite if the target is out of reach."""
    cost_error: float | None
    """The standard error of a simulated ``cost``; ``None`` if nothing was simulated."""
    bound: float
    """No policy that meets ρ at every step costs less."""
    lasts: bool | None
    """Whether ρ can be met at every step. False also if our policy failed; ``None`` if unknown."""
    best_threshold: float
    """The highest threshold that meets ρ now."""
    safe_threshold: float
    """A threshold that meets ρ in every joint state."""
    _complete: bool = True

    def __repr__(self) -> str:
        lines = [f"Target: {self.threshold:.10g} with probability {self.rho:.12g}"]
        safe = f"A target of {self.safe_threshold:.10g} can be met in every state."
        chance = _beside(self.chance, self.rho)
        if math.isinf(self.cost):
            scope, hedge = ("", "") if self._complete else (" of every set tried", "at least ")
            lines.append(f"Out of reach{scope}: the best chance now is {chance}.")
            lines.append(f"The best reachable target now is {hedge}{self.best_threshold:.10g}.")
            return "\n".join([*lines, safe])
        error = self.cost_error
        how = "(optimal)" if error is None else f"(standard error {_amount(error, 2)})"
        gap = "\n  " if len(", ".join(self.play)) > 70 else " "
        lines += [
            "Play now:" + gap + (f",{gap}".join(self.play) or "nothing"),
            f"Cost now: {self.cost_now:.10g}",
            f"Chance of meeting the target now: {chance}",
            f"Expected discounted cost: {_amount(self.cost)} {how}",
        ]
        if self.cost_error is not None and math.isfinite(self.bound):
            lines.append(
                f"No policy that always keeps the target costs under {_amount(self.bound)}"
            )
        if self.lasts is None:
            lines += ["The chance held in simulation, but may fall short later.", safe]
        elif not self.lasts and math.isfinite(self.bound):
            lines += ["Warning: this policy fell short at later steps; another might not.", safe]
        elif not self.lasts:
            lines += ["Warning: at some later steps the chance will fall short.", safe]
        return "\n".join(lines)


def _beside(chance: float, rho: float) -> str:
    """A chance rounded down, with enough digits to show on which side of ρ it lies."""
    for digits in range(3, 13):
        shown = math.floor(chance * 10**digits + 1e-9) / 10**digits
        if meets(shown, rho) == meets(chance, rho):
            break
    return f"{shown:.{digits}f}"


def _amount(value: float, digits: int = 4) -> str:
    return np.format_float_positional(value, digits, fractional=False, trim="-")


def plan(
    bandit: Bandit,
    threshold: float,
    rho: float,
    *,
    now: Mapping[str, str] | None = None,
    runs: int = 20,
    seed: int = 0,
) -> Plan:
    """Which arms to play now, by name, and what keeping the target will cost (chapter 13).

    The policy is :class:`OptimalMin` if the bandit is small and ρ can be kept up for ever.
    Otherwise it is :class:`CheapestCover`, whose cost is simulated.

    The best chance and threshold are exact unless :func:`success_probability` falls back on a
    bound, or more than eight arms have neither action plainly better; then they may be too low.
    In the second case, a plan that finds no set says that it has not tried them all.

    Parameters
    ----------
    now : dict, optional
        From an arm's name to the name of its present state, where that is not ``bandit.start``.
    runs : int
        The number of simulated runs, at least 2.
    """
    bandit = Bandit(check_bandit(bandit).arms, bandit.beta, _states(bandit, now))
    threshold = checks.number("threshold", threshold)
    rho = checks.probability("rho", rho, zero=False)
    runs, seed = checks.count("runs", runs, 2), checks.count("seed", seed, 0)
    safe, complete = reach.safe_threshold(bandit, rho), reach.is_complete(bandit)

    actions, chance = reach.likeliest(bandit, threshold)
    cost, error, bound = math.inf, None, math.inf
    lasts: bool | None = False
    if meets(chance, rho) or not complete:  # the policy may find a set that the search did not
        optimum = _optimum(bandit, threshold, rho, at_risk=threshold > safe)
        exact = optimum if optimum and math.isfinite(optimum.cost) else None
        policy = exact or CheapestCover(bandit, threshold, rho)
        chosen = np.asarray(policy(bandit.start), dtype=np.intp)
        if meets(odds := success_probability(bandit, bandit.start, chosen, threshold), rho):
            actions, chance = chosen, odds
        if exact:
            cost, bound, lasts = exact.cost, exact.cost, True
        elif meets(chance, rho):
            cost, error, failed = _simulated(bandit, policy, runs, seed)
            bound = math.inf if optimum else lower_bound(bandit, threshold, rho)
            lasts = False if failed or math.isinf(bound) else (threshold <= safe or None)
    best = reach.best_threshold(bandit, rho, also=[actions])

    names = [arm.name for arm in bandit.arms]
    play = tuple(
        name if (name := names[i]) and names.count(name) == 1 else bandit._label(i)
        for i in np.flatnonzero(actions).tolist()
    )
    spent = float(bandit.costs(bandit.start) @ actions)
    return Plan(
        threshold, rho, play, spent, chance, cost, error, bound, lasts, best, safe, complete
    )


def _states(bandit: Bandit, now: Mapping[str, str] | None) -> Ints:
    if now is not None and not isinstance(now, Mapping):
        raise ValueError("now must be a dict from names of arms to names of states")
    states = bandit.start.copy()
    for name, value in (now or {}).items():
        found = [i for i, arm in enumerate(bandit.arms) if arm.name in (name, str(name))]
        if len(found) != 1:
            raise ValueError(f"now names {name!r}, but {len(found) or 'no'} arms have that name")
        known = bandit.arms[found[0]].state_names or ()
        if (state := str(value)) not in known:
            raise ValueError(f"{name} has no state {state!r}; its named states are {list(known)}")
        states[found[0]] = known.index(state)
    return states


def _optimum(bandit: Bandit, threshold: float, rho: float, at_risk: bool) -> OptimalMin | None:
    if at_risk or math.prod(bandit.sizes.tolist()) * 2 ** len(bandit) <= SMALL:
        with suppress(ValueError):  # too many joint states or totals after all
            return OptimalMin(bandit, threshold, rho)
    return None


def _simulated(
    bandit: Bandit, policy: OptimalMin | CheapestCover, runs: int, seed: int
) -> tuple[float, float, bool]:
    """The mean cost for ever, its standard error, and whether any step was infeasible."""
    horizon = math.ceil(math.log(TAIL, bandit.beta))
    decide = cache(policy)
    steps = simulate(
        bandit,
        lambda s: decide(tuple(s.tolist())),
        horizon,
        runs,
        seed,
        threshold=policy.threshold,
        rho=policy.rho,
    )
    # The steps left out are taken to cost what the later half did, when purchases are behind us.
    later = steps[steps["step"] >= horizon // 2].groupby("run")["cost"].mean()
    tail = later * bandit.beta**horizon / (1 - bandit.beta)
    totals = steps.groupby("run")["discounted_cost"].sum() + tail
    error = float(totals.std()) / runs**0.5 if totals.nunique() > 1 else 0.0
    return float(totals.mean()), error, bool(steps["infeasible"].any())
