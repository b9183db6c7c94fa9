"""Plots that several chapters share. Each accepts an ``ax`` and returns the axes drawn on."""

from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from rmabbook.display.look import PALETTE, policy_style
from rmabbook.model import Arm, Bandit

__all__ = ["arm_diagram", "axes", "bars", "cost_curves", "schedule", "total_reward"]

_SETTINGS = {"threshold": "threshold R", "n": "arms n", "rho": "success probability ρ"}


def axes(xlabel: str, ylabel: str, ax: Axes | None = None, **settings: Any) -> Axes:
    """Labelled axes. ``settings`` go to ``ax.set``, as in ``yscale="log"``."""
    ax = ax or plt.subplots()[1]
    ax.set(xlabel=xlabel, ylabel=ylabel, **settings)
    return ax


def bars(heights: Mapping[str, float] | pd.Series, label: str, ax: Axes | None = None) -> Axes:
    """One labelled horizontal bar for each policy, in the policy's colour."""
    names, values = zip(*heights.items(), strict=True)
    ax = ax or plt.subplots(figsize=(6.4, 1 + 0.42 * len(names)))[1]
    drawn = ax.barh(names, values, color=[policy_style(name)["color"] for name in names])
    ax.bar_label(drawn, fmt="%.1f", padding=3)
    ax.set(xlabel=label, ylim=(len(names) - 0.5, -0.5))
    ax.margins(x=0.12)
    return ax


def cost_curves(table: pd.DataFrame, x: str, ax: Axes | None = None, legend: bool = True) -> Axes:
    """Each policy's mean cost against column ``x`` of a sweep, with a band of one deviation.

    A red ring marks every point at which some step was infeasible.
    """
    ax = axes(_SETTINGS.get(x, x), "discounted cost", ax)
    for name, rows in table.groupby("policy", sort=False):
        style, cost, spread = policy_style(str(name)), rows["cost"], rows["cost_std"].fillna(0)
        ax.plot(rows[x], cost, label=name, **style)
        ax.fill_between(
            rows[x], cost - spread, cost + spread, color=style["color"], alpha=0.18, linewidth=0
        )
    if len(failed := table[table["infeasible"] > 0]):
        ring: dict[str, Any] = {"facecolors": "none", "edgecolors": PALETTE["red"], "zorder": 3}
        ax.scatter(failed[x], failed["cost"], s=170, label="infeasible steps", **ring)
    if x == "n":
        ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set_ylim(bottom=0)
    if legend:
        ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
    return ax


def schedule(bandit: Bandit, steps: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """The first run of a simulation: darker cells for higher states, and a dot for each play."""
    run = steps[steps["run"] == steps["run"].min()]
    states, played = np.array(run["states"].tolist()).T, np.array(run["actions"].tolist()).T
    ax = axes("step", "arm", ax or plt.subplots(figsize=(6.4, 1.1 + 0.4 * len(bandit)))[1])
    shades = ListedColormap(plt.colormaps["Blues"](np.linspace(0.05, 0.8, 64)))
    height = (states + (bandit.sizes[:, None] == 1)) / np.maximum(bandit.sizes[:, None] - 1, 1)
    ax.imshow(height, cmap=shades, vmin=0, vmax=1, aspect="auto", interpolation="nearest")
    arm, step = np.nonzero(played)
    ax.scatter(step, arm, s=38, color=PALETTE["orange"], edgecolors="black", linewidths=0.7)
    names = [arm.name or str(i) for i, arm in enumerate(bandit.arms)]
    ax.set_yticks(range(len(bandit)), names, parse_math=False)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    return ax


def total_reward(
    totals: ArrayLike, chances: ArrayLike, threshold: float, ax: Axes | None = None
) -> Axes:
    """The distribution of a total reward, split into the part that meets the threshold and not."""
    values, mass = np.asarray(totals, dtype=float), np.asarray(chances, dtype=float)
    ax = axes("total reward", "probability", ax)
    enough = values >= threshold
    for part, word, colour, hatch in [(~enough, "short", "red", "//"), (enough, "met", "blue", "")]:
        label = f"{word}: {mass[part].sum():.3f}"
        look: dict[str, Any] = {"color": PALETTE[colour], "hatch": hatch, "edgecolor": "white"}
        ax.bar(values[part], mass[part], label=label if part.any() else None, **look)
    ax.axvline(threshold - 0.5, color="black", linestyle="--", linewidth=1)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.legend(loc="upper right")
    return ax


def arm_diagram(arm: Arm, ax: Sequence[Axes] | None = None) -> Sequence[Axes]:
    """A small arm's states and moves: the passive action on one axes, the active on a second."""
    _, sources, targets = np.nonzero(arm.transitions)
    top = 0.3 + 0.4 * max(np.abs(targets - sources).max(), 1)  # room for the longest move
    panels = ax if ax is not None else list(plt.subplots(2, figsize=(6.4, 1.2 + 3 * top))[1])
    names = arm.state_names or [str(state) for state in range(arm.n_states)]
    for action, (panel, colour) in enumerate(zip(panels, ("blue", "red"), strict=True)):
        panel.set(xlim=(-0.4, arm.n_states - 0.6), ylim=(-top, top))
        panel.set_title(("rest (action 0)", "play (action 1)")[action], loc="left")
        panel.axis("off")
        for state, name in enumerate(names):
            box = {"boxstyle": "round,pad=0.4", "facecolor": "white"}
            text = f"{name}\npays {arm.mean_rewards[action, state]:.3g}"
            if stay := arm.transitions[action, state, state]:
                text += f"\nstays {stay:.2g}"
            panel.text(state, 0, text, ha="center", va="center", bbox=box, parse_math=False)
        for source, target in np.argwhere(arm.transitions[action] * (1 - np.eye(arm.n_states))):
            _move(panel, source, target, arm.transitions[action, source, target], PALETTE[colour])
    return panels


def _move(ax: Axes, source: int, target: int, chance: float, colour: str) -> None:
    """An arrow between two boxes. One that skips a state arches over it, or under, going back."""
    way, skipped = np.sign(target - source), abs(target - source) - 1
    inset, base = (0.05, 0.48) if skipped else (0.27, 0.1)
    along = np.linspace(0, 1, 25)
    x = source + way * (inset + along * (skipped + 1 - 2 * inset))
    y = way * (base + 1.6 * skipped * along * (1 - along))
    ax.plot(x[:-1], y[:-1], color=colour, linewidth=1.5)
    arrow = {"arrowstyle": "-|>", "color": colour, "linewidth": 1.5, "shrinkA": 0, "shrinkB": 0}
    ax.annotate("", (x[-1], y[-1]), (x[-2], y[-2]), arrowprops=arrow)
    place = (source + target) / 2, y[12] if skipped else 0.27 * way
    backing = {"facecolor": "white", "linewidth": 0, "pad": 1}
    ax.text(*place, f"{chance:.2g}", ha="center", va="center", bbox=backing)
