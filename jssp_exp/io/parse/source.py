"""The file that is being read: its name, what the user has said of it, and our doubts."""

import logging
from dataclasses import dataclass, field, replace

from jssp_exp.io.options import ReadOptions

log = logging.getLogger(__name__)


@dataclass
class Source:
    name: str
    suffix: str
    options: ReadOptions
    doubts: list[str] = field(default_factory=list)  # told to the user if the file is read

    def on_trial(self) -> "Source":
        """For a reading that may not be chosen, whose doubts must be kept apart."""
        return replace(self, doubts=[])

    def tell(self, prefix: str) -> None:
        for doubt in dict.fromkeys(self.doubts):
            log.warning(f"{prefix}{doubt}")
