"""The stopping criteria of a run."""

from dataclasses import dataclass

from jssp_exp import checks


@dataclass(frozen=True)
class Budget:
    """A run ends at the first limit that it reaches. Only imported schedules have no limit."""

    evaluations: int | None = None
    seconds: float | None = None
    stop_at_bound: bool = True

    def __post_init__(self) -> None:
        if isinstance(self.evaluations, float) and self.evaluations.is_integer():
            # YAML reads 1e7 as a float.
            object.__setattr__(self, "evaluations", int(self.evaluations))
        checks.optional_whole("budget.evaluations", self.evaluations, 1)
        checks.flag("budget.stop_at_bound", self.stop_at_bound)
        if self.seconds is not None:
            checks.positive("budget.seconds", self.seconds)

    @property
    def is_limited(self) -> bool:
        return self.evaluations is not None or self.seconds is not None

    def __str__(self) -> str:
        limits = [f"{self.evaluations:,} evaluations"] if self.evaluations else []
        limits += [f"{self.seconds:g} s"] if self.seconds else []
        if not limits:
            return "no budget"
        return " or ".join(limits) + ("" if self.stop_at_bound else ", not stopping at a bound")
