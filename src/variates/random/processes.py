"""Child processes repeat neither their parent nor one another."""

import itertools
import os
import sys
import threading
from functools import wraps
from typing import Any

from variates.random.blocks import part_from_parent

_forks, _forking = itertools.count(), threading.local()


def _number_fork() -> None:
    _forking.number = next(_forks)


def _part_once_started(base_process: Any) -> None:
    """A spawned worker runs the script's top level again, with its `seed`, and may need the same data from
    that. So it parts only when its own work begins, which is where a fork would have made it.
    """
    start = base_process._bootstrap

    @wraps(start)
    def part_and_start(self: Any, *arguments: Any, **keywords: Any) -> Any:
        part_from_parent(self._identity)
        return start(self, *arguments, **keywords)

    base_process._bootstrap = part_and_start


def watch_children() -> None:
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(before=_number_fork, after_in_child=lambda: part_from_parent(_forking.number))
    process = sys.modules.get("multiprocessing.process")
    if process and getattr(process.current_process(), "_inheriting", False):
        _part_once_started(process.BaseProcess)
