"""Tabulates the main effects and interactions of the elements and parameters that vary."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

import pandas as pd

from jssp_exp.commands import command_line
from jssp_exp.errors import JsspError, suggestion
from jssp_exp.report.differences import INSTANCES, describe_interval, sampling_unit
from jssp_exp.report.factorial.factors import BUDGET, Factor, factors_of
from jssp_exp.report.factorial.model import COLUMNS, fit_effects
from jssp_exp.report.runs.filters import ChosenRuns, apply_condition
from jssp_exp.report.runs.notes import describe_runs, other_setting_notes, warnings_about
from jssp_exp.report.runs.traces import truncated
from jssp_exp.report.statistics import ALPHA
from jssp_exp.report.table import Column, Table, fixed, p_value
from jssp_exp.words import counted, listed

MAX_PAIRS_SHOWN, MAX_ROWS_PER_PAIR = 8, 4
DOMINANT_SHARE = 0.75  # a factor with more of the variance hides the effects of the others


class NothingVaries(JsspError):
    """No factor has two levels."""


class FactorialAnalysis:
    """Fits the effects of all factors, and keeps in `frame` those that `shown` names.

    If `pairs` is None, interactions are fitted whenever two factors are shown.
    """

    def __init__(
        self,
        chosen: ChosenRuns,
        pairs: bool | None,
        shown: str | Sequence[str],
        over: str | None = None,
    ) -> None:
        names = [n.strip() for n in shown.split(",")] if isinstance(shown, str) else list(shown)
        runs, self._warnings = _runs_to_fit(chosen, by_budget=BUDGET in names)
        runs = runs.assign(configuration=runs.groupby(["config_id", "setting"]).ngroup())
        configurations = runs.drop_duplicates("configuration").set_index("configuration")
        factors = factors_of(configurations.sort_index())
        wanted = _named_factors(factors, names, bool(pairs), len(configurations))
        self._has_pairs = len(wanted) > 1 if pairs is None else pairs
        self._runs, self._factors = runs, {factor.name: factor for factor in wanted}
        self.over = sampling_unit(over, runs)
        self._effects = fit_effects(runs, factors, wanted if self._has_pairs else [], self.over)
        frame = self._effects.frame
        self.frame = frame[frame.is_pair | frame.factor.isin(list(self._factors))]

    def tables(self) -> list[Table]:
        """Return the table of main effects, followed by that of interactions if they are fitted."""
        mains = self.frame[~self.frame.is_pair]
        title = "Main effects (percentage points above the best known makespan; lower is better)"
        notes = [*self._main_notes(mains), *self._dominant_level_notes(mains)]
        tables = [self._table(title, "Factor", "Level", mains, notes)]
        if self._has_pairs:
            tables.append(self._interactions_table())
        return tables

    def _table(
        self, title: str, factor: str, level: str, rows: pd.DataFrame, notes: list[str]
    ) -> Table:
        view = by_share(rows.assign(level=level_names(rows), share=100 * rows.share))
        repeated = ["factor", "share"]
        view[repeated] = view[repeated].astype(object).mask(view.factor.duplicated(), "")
        columns = [
            Column("factor", factor),
            Column("level", level),
            Column("share", "Share %", lambda share: fixed(share, 1)),
            *(Column(key, key.capitalize(), fixed) for key in ("effect", "low", "high")),
            Column("p_holm", "p", p_value),
        ]
        frame = self.frame[COLUMNS].assign(over=self.over).reset_index(drop=True)
        return Table(title, frame, columns, notes, view)

    def _main_notes(self, mains: pd.DataFrame) -> Iterator[str]:
        runs, over = self._runs, self.over
        sample_size = runs["fingerprint" if over == INSTANCES else "seed"].nunique()
        yield f"Low to High: {describe_interval(over, sample_size)}. p is Holm-corrected."
        yield (
            f"Share is of the variance among {runs.configuration.nunique():,} configurations; "
            f"{fixed(100 * self._effects.unexplained, 1)}% is unexplained."
        )
        yield f"Runs: {describe_runs(runs)}."
        yield from self._warnings
        if sample_size > 1 and (mains.effect.notna() & mains.low.isna()).any():
            yield f"An effect has no interval if it is estimated from a single {over[:-1]}."
        if mains.p_holm.min() >= ALPHA:
            yield "No effect is significant, so the shares may be noise."
        for *others, last in self._effects.confounded:
            yield (
                f"These runs cannot fully separate {', '.join(others)} and {last}, which are "
                "confounded. A level without a number needs runs in other combinations."
            )

    def _dominant_level_notes(self, mains: pd.DataFrame) -> Iterator[str]:
        """Suggest a filter for a level that causes most of the variance on its own."""
        top = mains[mains.share > DOMINANT_SHARE].dropna(subset="effect")
        if len(top) <= 2 or mains.factor.nunique() == 1:
            return
        extreme = top.loc[top.effect.abs().idxmax()]
        if top.effect.drop(extreme.name).var(ddof=0) >= (1 - DOMINANT_SHARE) * top.effect.var(
            ddof=0
        ):
            return
        factor, level, runs = extreme.factor, extreme.level, self._runs
        others = runs[runs.configuration.map(self._factors[factor].level) != level]
        # No filter selects a range of numbers, a budget, or one version of a user's element.
        with suppress(JsspError):
            if apply_condition(runs, f"{factor}!", level).index.equals(others.index):
                yield f"The level {factor}={level} dominates the variance. To leave it out, add:"
                yield command_line("--where", f"{factor}!={level}")

    def _interactions_table(self) -> Table:
        pairs = self.frame[self.frame.is_pair]
        estimated = pairs.dropna(subset="effect")
        significant = estimated[estimated.p_holm < ALPHA]
        largest = significant.sort_values("effect", key=abs, ascending=False, kind="stable")
        largest = largest.groupby("factor").head(MAX_ROWS_PER_PAIR)
        names = largest.groupby("factor").share.first().nlargest(MAX_PAIRS_SHOWN).index
        notes = [
            f"{len(significant):,} of {len(estimated):,} are significant (p < {ALPHA})"
            + (". The largest are shown, and --format csv has all." if len(significant) else ".")
        ]
        if dropped := self._effects.dropped_pairs:
            notes.append(
                "These pairs ran in too few combinations to be estimated, and are taken as 0: "
                f"{listed(dropped)}."
            )
        if partial := set(pairs.factor[pairs.effect.isna()]) & set(estimated.factor):
            notes.append(
                f"Some combinations of {listed(partial)} have no runs. The effects of these "
                "factors hold for the combinations that were run."
            )
        rows = largest[largest.factor.isin(names)]
        return self._table("Interactions", "Pair", "Levels", rows, notes)


def _runs_to_fit(chosen: ChosenRuns, by_budget: bool) -> tuple[pd.DataFrame, list[str]]:
    """Return the runs of the setting with most configurations, and the warnings about them."""
    runs = truncated(chosen.runs, chosen.at, chosen.folder)
    sizes = runs.groupby("setting").config_id.agg(["nunique", "size"])
    best = max(sizes.index, key=lambda one: (*sizes.loc[[one]].iloc[0], one))
    kept = {s for s in sizes.index if s == best or (by_budget and s.revision == best.revision)}
    notes = other_setting_notes(set(runs.setting), kept)
    runs = runs[runs.setting.map(kept.__contains__)]
    has_failed = runs.config_id.isin(runs.config_id[runs.makespan.isna()])
    if failed := set(runs.label[has_failed]):
        notes.append(f"These found no schedule in some run, and are left out: {listed(failed)}.")
    runs = runs[~has_failed]
    return runs, [*notes, *warnings_about(runs, chosen.folder)]


def _named_factors(
    factors: list[Factor], names: list[str], pairs: bool, configurations: int
) -> list[Factor]:
    varying = [factor.name for factor in factors]
    if not varying:
        raise NothingVaries(
            "effects needs a factor with two levels, and nothing varies among these runs "
            f"({counted(configurations, 'configuration')}); sweep one, as in "
            "`jssp-exp -m crossover=ppx,cx`"
        )
    for name in (name for name in names if name not in varying):
        raise JsspError(
            f"'{name}' is not a factor with two levels in these runs{suggestion(name, varying)}; "
            f"what varies is {', '.join(varying)}"
        )
    wanted = [factor for factor in factors if factor.name in (names or varying)]
    if pairs and len(wanted) < 2:
        raise JsspError(f"--pairs needs two factors, and there is only {wanted[0].name}")
    return wanted


def by_share(frame: pd.DataFrame) -> pd.DataFrame:
    """Sort the rows so that the factor with the largest share of the variance comes first."""
    return frame.sort_values("share", ascending=False, kind="stable")


def level_names(frame: pd.DataFrame) -> pd.Series:
    """Name each level, adding the options that a nested level belongs to."""
    return frame.level.where(frame.among.isna(), frame.level + " (" + frame.among.astype(str) + ")")
