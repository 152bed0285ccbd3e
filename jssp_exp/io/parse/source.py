"""The state while a file is read: its name, the user's options, and the warnings so far."""

import logging
from dataclasses import dataclass, field, replace

from jssp_exp.io.options import ReadOptions

log = logging.getLogger(__name__)


@dataclass
class Source:
    """A file that is being read."""

    name: str
    suffix: str
    options: ReadOptions
    reads_schedules: bool = False  # whether the same options also apply to schedule files
    warnings: list[str] = field(default_factory=list)  # logged only if the file is accepted
    matched_roles: set[str] = field(default_factory=set)  # those whose named column was seen
    ignores_encoding: bool = False  # set if a byte-order mark contradicts the user's encoding
    has_known_format: bool = False  # set once a header has identified the format

    def tentative(self) -> "Source":
        """Return a copy with its own warnings, for an attempt that may be discarded."""
        return replace(self, warnings=[])

    def log_warnings(self, origin: object) -> None:
        for warning in dict.fromkeys(self.warnings):
            log.warning(f"{origin}: {warning}" if origin else warning)

    @property
    def has_durations_by_machine(self) -> bool:
        """Whether the user says so. If schedules are read too, `by_machine` describes those."""
        if self.options.layout == "by_machine":
            return not self.reads_schedules
        return self.options.layout == "durations_by_machine"
