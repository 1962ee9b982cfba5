"""The numbers of a report, as plain data (docs/reports.md lists the keys)."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import numpy as np

import tdlib as td
from tdtools.report import resampling
from tdtools.report.model import Model
from tdtools.report.risk import risk, timeline

Numbers = dict[str, Any]
Log = Callable[[str], None]

THINNINGS = 9
RUNS = 32
LONGEST_RUN = 50_000  # steps
MOST_WORK = 1e8  # steps of a run, times the pairs who ever meet


@dataclass(frozen=True)
class Questions:
    """What the user wants to know beyond the threshold."""

    lam: float | None = None
    participation: float | None = None
    resamples: int = 40
    show_ids: bool = False
    seed: int = 0


def analyse(model: Model, asked: Questions, log: Log) -> Numbers:
    """Answer the questions, and tell `log` what is being computed.

    A part that was not asked for, or that needs a threshold where there is none, is
    None. An infinite threshold means that not even λ = 1 lets the disease last.
    """
    days_rng, people_rng, runs_rng = np.random.default_rng(asked.seed).spawn(3)
    names = "half_life", "dt", "mu", "infectious_period", "period", "assumed"
    log(f"Computing the threshold, over {len(model.snapshots):,} steps")
    numbers: Numbers = dict.fromkeys(["band", "bias", "disease", "risk", "sensitivity"])
    numbers["model"] = {name: getattr(model, name) for name in names}
    numbers["threshold"] = _both_ways(model, model.threshold)
    shares = None
    if math.isfinite(model.threshold):
        log("Finding where the risk lies")
        shares = td.risk_shares(model.snapshots, model.mu)
        numbers["risk"] = risk(model, shares, asked.show_ids)
        numbers["band"] = _band(model, asked.resamples, days_rng, log)
        if asked.participation is not None:
            numbers["bias"] = _bias(model, asked.participation, people_rng, log)
        log("Varying the settings")
        numbers["sensitivity"] = _sensitivity(model)
    if asked.lam is not None:
        log("Computing R and the chance of an outbreak")
        numbers["disease"] = _disease(model, asked.lam)
    log("Simulating outbreaks")
    numbers["simulation"] = _simulation(model, runs_rng)
    numbers["timeline"] = timeline(model, shares)
    return numbers | {"seed": asked.seed}


def _both_ways(model: Model, lam: float) -> Numbers:
    return {"per_step": float(lam), "per_hour": model.per_hour(float(lam))}


def _thresholds(
    models: Iterable[Model], count: int, task: str, log: Log
) -> list[float]:
    found: list[float] = []
    for model in islice(models, count):
        if len(found) % 10 == 0:
            log(f"{task}: {len(found)} of {count} done")
        found.append(model.threshold)
    return found


def _band(
    model: Model, draws: int, rng: np.random.Generator, log: Log
) -> Numbers | None:
    days = len(resampling.ordinary_days(model))
    if days < resampling.FEWEST_DAYS or not draws:
        return None
    resampled = resampling.other_days(model, rng)
    found = _thresholds(resampled, draws, "Resampling days", log)
    # The k-th of n draws lies, on average, at the quantile k / (n + 1).
    ends = np.quantile(np.minimum(found, 1e9), [0.025, 0.975], method="weibull")
    low, high = (_both_ways(model, end if end <= 1 else math.inf) for end in ends)
    return {"low": low, "high": high, "days": days, "resamples": draws}


def _bias(model: Model, share: float, rng: np.random.Generator, log: Log) -> Numbers:
    """Leave out the same share of people again, and see what that does."""
    thinned = resampling.fewer_people(model, share, rng)
    found = _thresholds(thinned, THINNINGS, "Leaving people out", log)
    factor = float(np.median(found)) / model.threshold
    corrected = None
    if math.isfinite(factor):
        corrected = _both_ways(model, model.threshold / factor)
    return {"participation": share, "factor": factor, "threshold": corrected}


def _sensitivity(model: Model) -> Numbers:
    """The factor by which each change multiplies the threshold."""
    factors = {}
    for word, f in (("halved", 0.5), ("doubled", 2)):
        other_ties = replace(model, half_life=f * model.half_life)
        other_mu = 1 - (1 - model.mu) ** (1 / f)
        factors[f"half_life_{word}"] = other_ties.threshold
        factors[f"infectious_period_{word}"] = td.epidemic_threshold(
            model.snapshots, other_mu
        )
    # The same disease in steps half as long has about half the λ.
    finer = replace(model, dt=model.dt / 2, mu=1 - math.sqrt(1 - model.mu))
    factors["dt_halved"] = 2 * finer.threshold
    return {name: float(lam / model.threshold) for name, lam in factors.items()}


def _disease(model: Model, lam: float) -> Numbers:
    r = float(td.reproduction_number(model.snapshots, lam, model.mu))
    chances = td.outbreak_probability(model.snapshots, lam, model.mu)
    outbreak = {"mean": float(chances.mean()), "highest": float(chances.max())}
    return _both_ways(model, lam) | {"R": r, "outbreak_probability": outbreak}


def _simulation(model: Model, rng: np.random.Generator) -> Numbers:
    """Start with everyone infected, and go on for up to 30 infectious periods."""
    snapshots = model.snapshots
    lams = np.unique(np.minimum(model.threshold * np.array([0.5, 1, 2, 4]), 1))
    pairs = model.contacts.to_networkx().number_of_edges()
    steps = min(30 / model.mu, LONGEST_RUN, MOST_WORK / pairs)
    periods = math.ceil(steps / len(snapshots))
    sizes = td.simulate(
        snapshots,
        lams,
        model.mu,
        runs=RUNS,
        infected=snapshots.n_nodes,
        periods=periods,
        rng=rng,
    ).final_size
    lasted, mean = np.count_nonzero(sizes, axis=1), sizes.mean(axis=1)
    results = [
        _both_ways(model, lam) | {"runs_left": int(n), "mean_infected": float(size)}
        for lam, n, size in zip(lams, lasted, mean, strict=True)
    ]
    return {"runs": RUNS, "length": periods * model.period, "results": results}
