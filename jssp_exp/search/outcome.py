"""What a run found, and how it got there."""

from dataclasses import dataclass, field

from jssp_exp.problem.bounds import gap_of
from jssp_exp.words import gap_in_words


@dataclass(repr=False)
class Outcome:
    """The attributes mean what the result columns of the same names do."""

    lower_bound: int
    makespan: int | None = None
    start_times: list[int] = field(default_factory=list)
    evaluations: int | None = None
    seconds: float = 0.0
    stop_reason: str = ""
    trace_evaluations: list[int] = field(default_factory=list)
    trace_seconds: list[float] = field(default_factory=list)
    trace_makespan: list[int] = field(default_factory=list)
    diversity_evaluations: list[int] = field(default_factory=list)
    diversity: list[float] = field(default_factory=list)

    def record_improvement(self, evaluations: int, seconds: float, makespan: int) -> None:
        self.makespan = makespan
        self.trace_evaluations.append(evaluations)
        self.trace_seconds.append(seconds)
        self.trace_makespan.append(makespan)

    @property
    def gap(self) -> float | None:
        """The % above `lower_bound`. At 0 the schedule is optimal."""
        return None if self.makespan is None else float(gap_of(self.makespan, self.lower_bound))

    def __repr__(self) -> str:
        found = f"makespan {self.makespan} in {self.seconds:.2f} s ({self.stop_reason})"
        return f"<Outcome: {found}{'' if self.gap is None else f', {gap_in_words(self.gap)}'}>"
