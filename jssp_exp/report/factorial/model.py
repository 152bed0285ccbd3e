"""Fitting all factors at once, and telling which of their effects the runs can separate."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from jssp_exp.report import statistics
from jssp_exp.report.differences import INSTANCES, Floats
from jssp_exp.report.factorial.factors import Factor
from jssp_exp.report.factorial.least_squares import TINY, Cells, Fit
from jssp_exp.report.factorial.terms import Term, main_term, pair_term

COLUMNS = ["factor", "level", "effect", "low", "high", "share", "p_holm", "among"]
BLOCKS = "the instances or seeds that it ran on"


@dataclass(frozen=True)
class Effects:
    frame: pd.DataFrame  # COLUMNS, then `levels` as a tuple and `is_pair`
    unexplained: float  # the share of the variance that no term has
    tangles: list[list[str]]  # each has what the runs cannot separate from each other
    lost_pairs: list[str]  # which the runs cannot show, and the fit takes as 0


def fit_effects(
    runs: pd.DataFrame, factors: Sequence[Factor], paired: Sequence[Factor], over: str
) -> Effects:
    """`runs` has in its column `configuration` the place of each run in the factors' levels."""
    cells = _cells(runs, over)
    mains = [main_term(factor) for factor in factors]
    pairs = [pair_term(*two) for two in combinations(paired, 2)]
    # An option and what lies under it alone never meet in another combination.
    pairs = [pair for pair in pairs if pair.levels and not _is_nesting(pair, paired)]
    model = _Model([*mains, *(pair for pair in pairs if pair.basis.size)], cells)
    if any(len(term.factors) > 1 and not model.separates(term) for term in model.terms):
        kept = [term for term in model.terms if len(term.factors) == 1 or model.separates(term)]
        model = _Model(kept, cells)
    frame, unexplained = model.effects()
    lost = [pair for pair in pairs if pair.name not in model.columns]
    empty = [_record(pair, level) for pair in lost for level in pair.levels]
    frame = pd.concat([frame, pd.DataFrame(empty)], ignore_index=True) if empty else frame
    columns = [*COLUMNS, "levels", "is_pair"]
    return Effects(frame[columns], unexplained, model.tangles(), [pair.name for pair in lost])


def _is_nesting(pair: Term, factors: Sequence[Factor]) -> bool:
    first, second = (next(f for f in factors if f.name == name) for name in pair.factors)
    inside = second.level.isin(second.levels)
    nest_of = {level: nest for nest in second.nests for level in nest}
    parents = first.level[inside].groupby(second.level[inside].map(nest_of.get)).nunique()
    return second.is_nested and bool((parents <= 1).all())


def _cells(runs: pd.DataFrame, over: str) -> Cells:
    blocks = ["fingerprint"] if over == INSTANCES else ["fingerprint", "seed"]
    cells = runs.groupby([*blocks, "configuration"]).deviation.agg(["mean", "size"]).reset_index()
    return Cells(
        cells.configuration.to_numpy(),
        cells.groupby(blocks).ngroup().to_numpy(),
        cells.groupby(blocks[-1]).ngroup().to_numpy(),
        cells["mean"].to_numpy(float),
        cells["size"].to_numpy(float),
    )


def _record(term: Term, level: tuple[str, ...]) -> dict[str, object]:
    is_pair = len(level) > 1
    return {"factor": term.name, "level": ":".join(level), "levels": level, "is_pair": is_pair}


class _Model:
    def __init__(self, terms: list[Term], cells: Cells) -> None:
        self.terms = terms
        self._design = np.hstack([term.design for term in terms])
        self._fit = Fit(self._design, cells)
        ends = np.cumsum([0, *(term.basis.shape[1] for term in terms)])
        self.columns = {term.name: slice(*ends[n : n + 2]) for n, term in enumerate(terms)}

    def _weights(self, term: Term) -> Floats:
        """For each level of a term, on the coefficients of all."""
        weights = np.zeros((len(term.levels), self._design.shape[1]))
        weights[:, self.columns[term.name]] = term.basis
        return weights

    def separates(self, term: Term) -> bool:
        return bool(self._fit.can_tell(self._weights(term)).all())

    def _comparable(self, term: Term) -> Iterator[tuple[list[int], str]]:
        """Sets of levels whose differences the runs can tell, each with what sets it apart."""
        weights = self._weights(term)
        for nest, under in zip(term.nests, term.under, strict=True):
            left = list(nest)
            if len(term.factors) > 1:
                yield [place for place in nest if abs(weights[place]).max() > TINY], under
                continue
            while left:
                alike = np.array(left)[self._fit.can_tell(weights[left] - weights[left[0]])]
                left = [place for place in left if place not in alike]
                names = ", ".join(term.levels[place][0] for place in alike)
                if len(alike) > 1:
                    yield list(alike), under if len(alike) == len(nest) else names

    def effects(self) -> tuple[pd.DataFrame, float]:
        frames, variances = [], []
        # What is left of each configuration, once the effects that have a number are taken off.
        left = self._design @ self._fit.coefficients + self._fit.residuals()
        contrasts = []
        for term in self.terms:
            weights = self._weights(term)
            centred: dict[int, Floats] = {}
            frame = pd.DataFrame([_record(term, level) for level in term.levels])
            frame["among"], variance = None, 0.0
            for places, among in self._comparable(term):
                own = weights[places] - weights[places].mean(axis=0) if places else weights[:0]
                centred |= dict(zip(places, own, strict=True))
                frame.loc[places, "among"] = among or None
                effects = np.zeros(len(term.levels) + 1)
                effects[places] = own @ self._fit.coefficients
                left -= effects[term.level]
                presence = np.isin(term.level, places).mean()
                variance += presence * (effects**2).sum() / max(1, len(places))
            frames.append(frame.assign(has_number=frame.index.isin(list(centred))))
            variances.append(variance if centred else np.nan)
            contrasts += [centred[place] for place in sorted(centred)]
        frame = pd.concat(frames, ignore_index=True)
        estimates = self._fit.estimates(np.reshape(contrasts, (-1, self._design.shape[1])))
        frame = frame.join(estimates.set_axis(frame.index[frame.has_number]))
        frame["p_holm"] = frame.groupby("is_pair").p.transform(statistics.holm)
        total = max(np.nansum(variances) + left.var(), TINY)
        frame["share"] = frame.factor.map(dict(zip(self.columns, variances, strict=True))) / total
        return frame, left.var() / total

    def tangles(self) -> list[list[str]]:
        """Factors whose coefficients can be traded for each other without any run noticing."""
        trades = abs(self._fit.unseen @ self._fit.unseen.T) > TINY**0.5
        tangles: list[list[str]] = []
        for term in self.terms:
            own = trades[self.columns[term.name]]
            joined = [name for name, columns in self.columns.items() if own[:, columns].any()]
            if joined:
                earlier = [one for one in tangles if set(one) & set(joined)]
                tangles = [one for one in tangles if one not in earlier]
                names = set(joined).union(*earlier)
                tangles.append([name for name in self.columns if name in names])
        return [one if len(one) > 1 else [*one, BLOCKS] for one in tangles]
