"""Fits all factors at once, and determines which of their effects are estimable."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from jssp_exp.report import statistics
from jssp_exp.report.differences import INSTANCES
from jssp_exp.report.factorial.factors import Factor
from jssp_exp.report.factorial.least_squares import TOLERANCE, Fit, Observations
from jssp_exp.report.factorial.terms import Term, main_term, pair_term
from jssp_exp.report.statistics import Floats

COLUMNS = ["factor", "level", "effect", "low", "high", "share", "p_holm", "among"]
BLOCKS = "the instances or seeds that it ran on"


@dataclass(frozen=True)
class Effects:
    """Holds the fitted main effects and interactions."""

    frame: pd.DataFrame  # COLUMNS, then `levels` as a tuple and `is_pair`
    unexplained: float  # the share of the variance that no term explains
    confounded: list[list[str]]  # sets of terms that the runs cannot separate
    dropped_pairs: list[str]  # interactions that are not estimable, and are taken as 0


def fit_effects(
    runs: pd.DataFrame, factors: Sequence[Factor], paired: Sequence[Factor], over: str
) -> Effects:
    """Fit the main effects of `factors`, and the interactions of all pairs of `paired`.

    The column `configuration` of `runs` is an index into each factor's `level`.
    """
    data = _observations(runs, over)
    mains = [main_term(factor) for factor in factors]
    pairs = [pair_term(*two) for two in combinations(paired, 2)]
    # A factor that is nested in another has no interaction with it.
    pairs = [pair for pair in pairs if pair.levels and not _is_nesting(pair, paired)]
    model = _Model([*mains, *(pair for pair in pairs if pair.basis.size)], data)
    if any(len(term.factors) > 1 and not model.is_estimable(term) for term in model.terms):
        kept = [term for term in model.terms if len(term.factors) == 1 or model.is_estimable(term)]
        model = _Model(kept, data)
    frame, unexplained = model.effects()
    dropped = [pair for pair in pairs if pair.name not in model.columns]
    empty = [_record(pair, level) for pair in dropped for level in pair.levels]
    frame = pd.concat([frame, pd.DataFrame(empty)], ignore_index=True) if empty else frame
    columns = [*COLUMNS, "levels", "is_pair"]
    return Effects(frame[columns], unexplained, model.confounded(), [pair.name for pair in dropped])


def _is_nesting(pair: Term, factors: Sequence[Factor]) -> bool:
    first, second = (next(f for f in factors if f.name == name) for name in pair.factors)
    inside = second.level.isin(second.levels)
    nest_of = {level: nest for nest in second.nests for level in nest}
    parents = first.level[inside].groupby(second.level[inside].map(nest_of.get)).nunique()
    return second.is_nested and bool((parents <= 1).all())


def _observations(runs: pd.DataFrame, over: str) -> Observations:
    blocks = ["fingerprint"] if over == INSTANCES else ["fingerprint", "seed"]
    data = runs.groupby([*blocks, "configuration"]).deviation.agg(["mean", "size"]).reset_index()
    return Observations(
        data.configuration.to_numpy(),
        data.groupby(blocks).ngroup().to_numpy(),
        data.groupby(blocks[-1]).ngroup().to_numpy(),
        data["mean"].to_numpy(float),
        data["size"].to_numpy(float),
    )


def _record(term: Term, level: tuple[str, ...]) -> dict[str, object]:
    is_pair = len(level) > 1
    return {"factor": term.name, "level": ":".join(level), "levels": level, "is_pair": is_pair}


class _Model:
    """Fits a list of terms. `columns` gives the columns of each in the design matrix."""

    def __init__(self, terms: list[Term], data: Observations) -> None:
        self.terms = terms
        self._design = np.hstack([term.design for term in terms])
        self._fit = Fit(self._design, data)
        ends = np.cumsum([0, *(term.basis.shape[1] for term in terms)])
        self.columns = {term.name: slice(*ends[n : n + 2]) for n, term in enumerate(terms)}

    def _contrasts(self, term: Term) -> Floats:
        """Return the contrast of each level of a term, over all coefficients of the model."""
        weights = np.zeros((len(term.levels), self._design.shape[1]))
        weights[:, self.columns[term.name]] = term.basis
        return weights

    def is_estimable(self, term: Term) -> bool:
        return bool(self._fit.is_estimable(self._contrasts(term)).all())

    def _comparable(self, term: Term) -> Iterator[tuple[list[int], str]]:
        """Yield the sets of levels whose differences are estimable, each with a description."""
        weights = self._contrasts(term)
        for nest, parents in zip(term.nests, term.parents, strict=True):
            remaining = list(nest)
            if len(term.factors) > 1:
                yield [index for index in nest if abs(weights[index]).max() > TOLERANCE], parents
                continue
            while remaining:
                differences = weights[remaining] - weights[remaining[0]]
                comparable = np.array(remaining)[self._fit.is_estimable(differences)]
                remaining = [index for index in remaining if index not in comparable]
                names = ", ".join(term.levels[index][0] for index in comparable)
                if len(comparable) > 1:
                    yield list(comparable), parents if len(comparable) == len(nest) else names

    def effects(self) -> tuple[pd.DataFrame, float]:
        """Return the rows of all terms, and the unexplained share of the variance."""
        frames, variances = [], []
        # Each configuration's result, from which the estimable effects are subtracted below.
        remaining = self._design @ self._fit.coefficients + self._fit.residuals()
        contrasts = []
        for term in self.terms:
            weights = self._contrasts(term)
            centered: dict[int, Floats] = {}
            frame = pd.DataFrame([_record(term, level) for level in term.levels])
            frame["among"], variance = None, 0.0
            for indices, among in self._comparable(term):
                own = weights[indices] - weights[indices].mean(axis=0) if indices else weights[:0]
                centered |= dict(zip(indices, own, strict=True))
                frame.loc[indices, "among"] = among or None
                effects = np.zeros(len(term.levels) + 1)
                effects[indices] = own @ self._fit.coefficients
                remaining -= effects[term.level]
                presence = np.isin(term.level, indices).mean()
                variance += presence * (effects**2).sum() / max(1, len(indices))
            frames.append(frame.assign(is_estimated=frame.index.isin(list(centered))))
            variances.append(variance if centered else np.nan)
            contrasts += [centered[index] for index in sorted(centered)]
        frame = pd.concat(frames, ignore_index=True)
        estimates = self._fit.estimates(np.reshape(contrasts, (-1, self._design.shape[1])))
        frame = frame.join(estimates.set_axis(frame.index[frame.is_estimated]))
        frame["p_holm"] = frame.groupby("is_pair").p.transform(statistics.holm)
        total = max(np.nansum(variances) + remaining.var(), TOLERANCE)
        frame["share"] = frame.factor.map(dict(zip(self.columns, variances, strict=True))) / total
        return frame, remaining.var() / total

    def confounded(self) -> list[list[str]]:
        """Group the terms that share directions of the design matrix's null space."""
        is_linked = abs(self._fit.null_space @ self._fit.null_space.T) > TOLERANCE**0.5
        confounded: list[list[str]] = []
        for term in self.terms:
            own = is_linked[self.columns[term.name]]
            joined = [name for name, columns in self.columns.items() if own[:, columns].any()]
            if joined:
                earlier = [one for one in confounded if set(one) & set(joined)]
                confounded = [one for one in confounded if one not in earlier]
                names = set(joined).union(*earlier)
                confounded.append([name for name in self.columns if name in names])
        return [one if len(one) > 1 else [*one, BLOCKS] for one in confounded]
