"""Reaching matplotlib, which is an extra."""

from typing import Any

NO_MATPLOTLIB = "plots need matplotlib: pip install 'variates[plot]'"


def new_figure(**options: Any) -> Any:
    try:
        from matplotlib import pyplot
    except ModuleNotFoundError as error:
        raise ModuleNotFoundError(NO_MATPLOTLIB, name="matplotlib") from error
    return pyplot.figure(layout="constrained", **options)


def axes(given: Any, **options: Any) -> Any:
    return new_figure().add_subplot(**options) if given is None else given
