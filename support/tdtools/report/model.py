"""A record that repeats, with everything else that its threshold depends on."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

import tdlib as td
from tdengine.files.notes import refusal
from tdengine.spans import format_span
from tdlib.durations import Duration, to_seconds
from tdtools.report.settings import MAX_STEPS, choose_settings

HOUR, DAY = 3600, 86400


@dataclass(frozen=True)
class Model:
    """Contacts that repeat from `start` with a `period`. All spans are in seconds.

    `assumed` names the settings that were scaled to the record, for want of a value.
    """

    contacts: td.Contacts
    start: float
    period: float
    half_life: float
    dt: float
    mu: float
    infectious_period: float
    assumed: tuple[str, ...] = ()

    @cached_property
    def snapshots(self) -> td.Snapshots:
        """One period of the ties, which carry over from the period before."""
        network = td.TieDecayNetwork(
            self.contacts,
            half_life=self.half_life,
            start=self.start,
            period=self.period,
        )
        return network.discretize(self.dt)

    @cached_property
    def threshold(self) -> float:
        """The epidemic threshold, per step."""
        return float(td.epidemic_threshold(self.snapshots, self.mu))

    def per_hour(self, lam: float) -> float:
        """Convert a probability per step to one per hour: 1 - (1 - λ)^(1 h / Δt)."""
        if lam >= 1:
            return 1.0 if lam == 1 else math.inf
        # Rounding must not turn a chance into a certainty.
        return 1 - max((1 - lam) ** (HOUR / self.dt), 1e-15)

    def per_step(self, chance: float) -> float:
        """Convert a probability per hour to one per step."""
        return 1 - (1 - chance) ** (self.dt / HOUR)

    def among(self, people: np.ndarray) -> "Model":
        """Keep only the contacts between the people whom a boolean mask marks."""
        both = people[self.contacts.i] & people[self.contacts.j]
        return replace(self, contacts=self.contacts.select(both))


def choose_model(
    contacts: td.Contacts,
    *,
    half_life: Duration | None = None,
    dt: Duration | None = None,
    mu: float | None = None,
    infectious_period: Duration | None = None,
    period: Duration | None = None,
    real_times: bool = True,
) -> Model:
    """Check the settings that are given, and choose the others to suit the record.

    Parameters
    ----------
    contacts : Contacts
        Without lengths.
    half_life, dt, mu, infectious_period : optional
        As in `choose_settings`, but an infection lasts a tenth of the period by
        default.
    period : float or duration, optional
        After how long the contacts repeat. By default, the fewest whole days that
        hold the record, rounded up to whole steps.
    real_times : bool
        False if the times may not be seconds. A record shorter than a day then
        repeats straight away.

    Returns
    -------
    Model

    Examples
    --------
    >>> week = td.Contacts([0, 0], [1, 1], [0, 4.3 * DAY])
    >>> model = choose_model(week, half_life="2h", dt="5min", mu=0.002)
    >>> model.period / DAY, len(model.snapshots)
    (5.0, 1440)
    """
    chosen = choose_settings(contacts, half_life, dt, mu, infectious_period)
    span = float(np.ptp(contacts.t))
    step = chosen.dt
    if period is None:
        seconds = _default_period(span, step, real_times)
    else:
        seconds = to_seconds(period, "period")
        _check_period(seconds, span, step, step_is_given=dt is not None)
        if dt is None:
            step = seconds / math.ceil(seconds / step - 1e-9)
    if mu is None and infectious_period is None:
        # Scaled to the period, so that it outlasts the night after a short record.
        infectious_period = seconds / 10
    mu = choose_settings(contacts, half_life, step, mu, infectious_period).mu
    illness = step / mu if infectious_period is None else to_seconds(infectious_period)
    settings = chosen.half_life, step, mu, illness, chosen.assumed
    return Model(contacts, float(contacts.t[0]), seconds, *settings)


def _default_period(span: float, dt: float, real_times: bool) -> float:
    # The margins keep a last contact that is on the boundary, but for rounding, inside.
    days = DAY * ((span + 1e-3) // DAY + 1)
    if span >= DAY or (real_times and days / dt <= MAX_STEPS):
        return dt * math.ceil(days / dt - 1e-9)
    return dt * (math.floor(span / dt + 1e-3) + 1)


def _check_period(period: float, span: float, dt: float, step_is_given: bool) -> None:
    steps = period / dt
    if not period > span:
        raise refusal(
            f"`period` must be longer than the record, which lasts {format_span(span)};"
            f" got {format_span(period)}. To shorten the record, use `until`"
        )
    if steps > MAX_STEPS:
        raise refusal(f"`period` must hold at most {MAX_STEPS:,} steps; raise `dt`")
    if step_is_given and not math.isclose(steps, round(steps), rel_tol=1e-9):
        raise refusal(f"`dt` must divide `period`, but goes into it {steps:.7g} times")
