"""Which elements and parameters matter, by how much, and which work only together."""

from collections.abc import Sequence

import pandas as pd

from jssp_exp.errors import JsspError, suggestion
from jssp_exp.report import differences, statistics
from jssp_exp.report.factorial.factors import BUDGET, Factor, factors_of
from jssp_exp.report.factorial.model import COLUMNS, Effects, fit_effects
from jssp_exp.report.formats.table import Table, fixed, p_value
from jssp_exp.report.runs.budgets import read_at
from jssp_exp.report.runs.comparable import caveats, seeds_in_words
from jssp_exp.report.runs.filters import ChosenRuns
from jssp_exp.words import counted, listed

MOST_PAIRS_SHOWN, MOST_CELLS_OF_A_PAIR = 8, 4
# A factor with more of the variance hides the others, if it has levels to spare.
DWARFING_SHARE = 0.75


class NothingVaries(JsspError):
    """No factor has two levels."""


def tables(
    chosen: ChosenRuns, pairs: bool, factors: str | Sequence[str], over: str | None
) -> list[Table]:
    return Study(chosen, pairs, factors, over).tables()


class Study:
    """The effects in the chosen runs. `shown` names factors; the model has them all.

    With `pairs` None, pairs are fitted if there are any.
    """

    def __init__(
        self,
        chosen: ChosenRuns,
        pairs: bool | None,
        shown: str | Sequence[str],
        over: str | None = None,
    ) -> None:
        names = [n.strip() for n in shown.split(",")] if isinstance(shown, str) else list(shown)
        self._left_out: list[str] = []
        runs = self._of_one_setting(chosen, by_budget=BUDGET in names)
        runs = self._with_schedules(runs)
        runs = runs.assign(configuration=runs.groupby(["config_id", "setting"]).ngroup())
        configurations = runs.drop_duplicates("configuration").set_index("configuration")
        factors = factors_of(configurations.sort_index())
        wanted = _wanted(factors, names, bool(pairs), len(configurations))
        pairs = len(wanted) > 1 if pairs is None else pairs
        self._runs, self._pairs = runs, pairs
        self.over = differences.sampled_over(over, runs.fingerprint.nunique())
        self.effects: Effects = fit_effects(runs, factors, wanted if pairs else [], self.over)
        frame = self.effects.frame
        self.frame = frame[frame.is_pair | frame.factor.isin([one.name for one in wanted])]

    def _of_one_setting(self, chosen: ChosenRuns, by_budget: bool) -> pd.DataFrame:
        """The budget and revision with most configurations, then with most runs."""
        runs = read_at(chosen.runs, chosen.at, chosen.folder) if chosen.at else chosen.runs
        sizes = runs.groupby("setting").config_id.agg(["nunique", "size"])
        best = max(sizes.index, key=lambda one: (*sizes.loc[[one]].iloc[0], one))
        kept = [s for s in sizes.index if s == best or (by_budget and s.revision == best.revision)]
        if others := set(sizes.index) - set(kept):
            flags = [f"--budget {one.flag} --revision {one.revision}" for one in others]
            self._left_out.append(
                f"Other runs are stored too. To see them, add one of: {listed(flags)}. "
                "To make the budget a factor, name it in --factors."
            )
        return runs[runs.setting.map(set(kept).__contains__)]

    def _with_schedules(self, runs: pd.DataFrame) -> pd.DataFrame:
        empty = runs.config_id.isin(runs.config_id[runs.makespan.isna()])
        if empty.any():
            self._left_out.append(
                f"These found no schedule in some run, and are left out: "
                f"{listed(set(runs.label[empty]))}."
            )
        return runs[~empty]

    def tables(self) -> list[Table]:
        mains = self.frame[~self.frame.is_pair]
        table = Table(
            "Effects, in points of % above the best known: less is better",
            ["Factor", "Level", "Share %", "Effect", "Low", "High", "p"],
            _rows(mains),
            self._main_notes(mains),
            text_columns=2,
            frame=self.frame[COLUMNS].assign(over=self.over).reset_index(drop=True),
        )
        found = [table, self._pairs_table()] if self._pairs else [table]
        found[-1].notes += self._source_notes()
        return found

    def _main_notes(self, mains: pd.DataFrame) -> list[str]:
        runs, over = self._runs, self.over
        count = runs["fingerprint" if over == differences.INSTANCES else "seed"].nunique()
        rest = "what no pair explains" if self._pairs else "interactions"
        notes = [
            "An effect is a level's distance from the mean of its alternatives, all else being "
            "equal. A share is a factor's part of the variance among configurations; "
            f"{fixed(100 * self.effects.unexplained, 1)}% is left to {rest} and noise.",
            f"Low to high is the {differences.in_words(over, count)}. p is Holm-corrected."
            if count > 1
            else f"An interval needs two {over}.",
        ]
        if count > 1 and (mains.effect.notna() & mains.low.isna()).any():
            notes.append(f"An effect has no interval if it rests on a single {over[:-1]}.")
        if mains.p_holm.min() >= statistics.LEVEL:
            notes.append("No effect stands out from noise, so the shares say little.")
        for tangle in self.effects.tangles:
            notes.append(
                f"These runs cannot fully separate {', '.join(tangle[:-1])} and {tangle[-1]}, "
                "which change together. A level that has no number needs runs in other company."
            )
        top = mains[mains.share > DWARFING_SHARE].dropna(subset="effect")
        if len(top) > 2 and mains.factor.nunique() > 1:
            extreme = top.loc[top.effect.abs().idxmax()]
            spread_left = top.effect.drop(extreme.name).var(ddof=0) / top.effect.var(ddof=0)
            can_be_typed = " to " not in extreme.level and "@" not in extreme.level
            if spread_left < 1 - DWARFING_SHARE and can_be_typed:
                notes.append(
                    f"{extreme.factor}={extreme.level} dwarfs the rest. To leave it out, add "
                    f"--where '{extreme.factor}!={extreme.level}'."
                )
        return notes

    def _pairs_table(self) -> Table:
        cells = self.frame[self.frame.is_pair].dropna(subset="effect")
        clear = cells[cells.p_holm < statistics.LEVEL]
        largest = clear.sort_values("effect", key=abs, ascending=False, kind="stable")
        largest = largest.groupby("factor").head(MOST_CELLS_OF_A_PAIR)
        names = largest.groupby("factor").share.first().nlargest(MOST_PAIRS_SHOWN).index
        notes = [
            "An interaction is what two levels do together beyond their own effects. "
            f"{len(clear):,} of {len(cells):,} stand out from noise (p < {statistics.LEVEL})"
            + (". The largest are shown, and --format csv has all." if len(clear) else ".")
        ]
        if lost := self.effects.lost_pairs:
            notes.append(
                "These pairs did not run in enough combinations to be separated from other "
                f"effects. They have no number, and are taken as 0: {listed(lost)}."
            )
        every = self.frame[self.frame.is_pair & self.frame.factor.isin(cells.factor)]
        if gaps := set(every.factor[every.effect.isna()]):
            notes.append(
                f"Some combinations of {listed(gaps)} have no number, for lack of runs. The "
                "effects of these factors hold for the combinations that were run."
            )
        header = ["Pair", "Levels", "Share %", "Effect", "Low", "High", "p"]
        rows = _rows(largest[largest.factor.isin(names)])
        return Table("Interactions", header, rows, notes, text_columns=2)

    def _source_notes(self) -> list[str]:
        runs = self._runs
        notes = [
            f"From: {listed(set(runs.setting))}; {counted(len(runs), 'run')} of "
            f"{counted(runs.configuration.nunique(), 'configuration')}; "
            f"{counted(runs.fingerprint.nunique(), 'instance')}; {seeds_in_words(set(runs.seed))}."
        ]
        if unknown := set(runs.instance[runs.best_known.isna()]):
            notes.append(
                f"No best known exists for {listed(unknown)}, so the best stored makespan "
                "stands in."
            )
        return [*notes, *self._left_out, *caveats(runs)]


def _wanted(factors: list[Factor], names: list[str], pairs: bool, count: int) -> list[Factor]:
    varying = [factor.name for factor in factors]
    if not varying:
        raise NothingVaries(
            "effects needs a factor with two levels, and nothing varies among these runs "
            f"({counted(count, 'configuration')}); sweep one, as in `jssp-exp -m crossover=ppx,cx`"
        )
    for name in (name for name in names if name not in varying):
        raise JsspError(
            f"'{name}' is no factor with two levels in these runs{suggestion(name, varying)}; "
            f"what varies is {', '.join(varying)}"
        )
    wanted = [factor for factor in factors if factor.name in (names or varying)]
    if pairs and len(wanted) < 2:
        raise JsspError(f"--pairs needs two factors, and there is only {wanted[0].name}")
    return wanted


def by_share(frame: pd.DataFrame) -> pd.DataFrame:
    """The factor that matters most comes first."""
    return frame.sort_values("share", ascending=False, kind="stable")


def level_names(frame: pd.DataFrame) -> pd.Series:
    """With the options that a level is compared under, where those are not all."""
    return frame.level.where(frame.among.isna(), frame.level + " (" + frame.among.astype(str) + ")")


def _rows(frame: pd.DataFrame) -> list[list[str]]:
    frame = by_share(frame.assign(level=level_names(frame)))
    return [
        [
            row.factor if is_first else "",
            row.level,
            fixed(100 * row.share, 1) if is_first else "",
            *map(fixed, (row.effect, row.low, row.high)),
            p_value(row.p_holm),
        ]
        for row, is_first in zip(frame.itertuples(), ~frame.factor.duplicated(), strict=True)
    ]
