"""Defines `Source`, the state that all parsers share while they read one file."""

import logging
from dataclasses import dataclass, field, replace

from jssp_exp.io.options import ReadOptions

log = logging.getLogger(__name__)


@dataclass
class Source:
    """Holds a file's name, the user's read options, and what the parsers have noticed so far."""

    name: str
    suffix: str
    options: ReadOptions
    reads_schedules: bool = False  # It is true if the options also apply to schedule files.
    # They are logged only if the file is accepted.
    warnings: list[str] = field(default_factory=list)
    # These are the roles in `options.columns` whose heading was found in the file.
    matched_roles: set[str] = field(default_factory=set)
    ignores_encoding: bool = False  # It is set if a byte-order mark contradicts the user.
    has_known_format: bool = False  # It is set once a header has identified the format.

    def tentative(self) -> "Source":
        """Return a copy with its own warnings, for an attempt that may be discarded."""
        return replace(self, warnings=[])

    def log_warnings(self, origin: object) -> None:
        for warning in dict.fromkeys(self.warnings):
            log.warning(f"{origin}: {warning}" if origin else warning)

    @property
    def has_durations_by_machine(self) -> bool:
        """This is true if the user says that the durations have a column for each machine.

        If schedules are read too, the layout `by_machine` describes them and not the instance.
        """
        if self.options.layout == "by_machine":
            return not self.reads_schedules
        return self.options.layout == "durations_by_machine"
