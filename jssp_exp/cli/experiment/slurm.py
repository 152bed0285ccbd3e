"""What a SLURM cluster allows, which submitit does not ask."""

import re
import subprocess
from contextlib import suppress

DEFAULT_MAX_ARRAY_SIZE = 1001


def largest_array() -> int:
    """In tasks. Their indexes start at 0, and must stay below MaxArraySize."""
    text = ""
    with suppress(OSError, subprocess.SubprocessError):
        command = ["scontrol", "show", "config"]
        text = subprocess.run(command, capture_output=True, text=True, timeout=30).stdout
    limits = re.findall(r"\b(?:MaxArraySize|max_array_tasks)\s*=\s*(\d+)", text)
    # 0 turns arrays off, and submitit sends a single job without one.
    return max(1, min(map(int, limits), default=DEFAULT_MAX_ARRAY_SIZE))
