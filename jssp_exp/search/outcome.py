"""What a run found, and how it got there."""

from dataclasses import dataclass, field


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

    def record_gain(self, evaluations: int, seconds: float, makespan: int) -> None:
        self.makespan = makespan
        self.trace_evaluations.append(evaluations)
        self.trace_seconds.append(seconds)
        self.trace_makespan.append(makespan)

    def __repr__(self) -> str:
        return f"<Outcome: makespan {self.makespan} in {self.seconds:.2f} s ({self.stop_reason})>"
