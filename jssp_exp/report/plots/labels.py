"""Shortens the labels of configurations so that they fit a plot.

A label is an algorithm followed by its overrides, as in `ga crossover=cx`.
"""

from collections.abc import Iterable
from textwrap import fill

from matplotlib.figure import Figure

from jssp_exp.console import printable

_MAX_LENGTH = 32  # Labels of up to this many characters need no shortening.


class ShortLabels:
    """Moves the overrides that all labels of an algorithm share into a note, if any is long."""

    def __init__(self, labels: Iterable[str]) -> None:
        by_algorithm: dict[str, dict[str, list[str]]] = {}
        for label in labels:
            algorithm, *words = printable(label).split(" ")
            by_algorithm.setdefault(algorithm, {})[label] = words
        self._short, self._notes = {}, []
        for algorithm, overrides_by_label in by_algorithm.items():
            first, *others = overrides_by_label.values()
            may_shorten = others and max(map(len, overrides_by_label)) > _MAX_LENGTH
            shared = [w for w in first if may_shorten and "=" in w and all(w in o for o in others)]
            for label, words in overrides_by_label.items():
                self._short[label] = " ".join([algorithm, *(w for w in words if w not in shared)])
            if shared:
                self._notes.append(f"Every {algorithm} here has {' '.join(shared)}.")

    def of(self, label: str, width: int = 48) -> str:
        return fill(self._short[label], width, break_on_hyphens=False)

    def add_note(self, figure: Figure) -> Figure:
        if self._notes:
            text = "\n".join(fill(note, 110, break_on_hyphens=False) for note in self._notes)
            figure.suptitle(text, x=0.01, ha="left", fontsize=8, color="#555555")
        return figure
