"""What a run may spend."""

from dataclasses import dataclass

from jssp_exp import checks
from jssp_exp.errors import JsspError


@dataclass(frozen=True)
class Budget:
    """A run ends at whichever limit it meets first."""

    evaluations: int | None = None
    seconds: float | None = None
    stop_at_bound: bool = True

    def __post_init__(self) -> None:
        if isinstance(self.evaluations, float) and self.evaluations.is_integer():
            object.__setattr__(self, "evaluations", int(self.evaluations))  # typed as 1e7
        checks.optional_whole("budget.evaluations", self.evaluations, 1)
        checks.flag("budget.stop_at_bound", self.stop_at_bound)
        if self.seconds is not None:
            checks.positive("budget.seconds", self.seconds)
        elif self.evaluations is None:
            raise JsspError("a budget needs budget.evaluations or budget.seconds")

    def __str__(self) -> str:
        limits = [f"{self.evaluations:,} evaluations"] if self.evaluations else []
        limits += [f"{self.seconds:g} s"] if self.seconds else []
        return " or ".join(limits) + ("" if self.stop_at_bound else ", not stopping at a bound")
