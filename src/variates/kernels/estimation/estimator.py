"""One estimate from start to end: it runs paths, looks at the error, and keeps what it has at Ctrl-C."""

import warnings
from collections.abc import Callable, Iterator

import numpy as np

from variates import quantile
from variates.kernels.estimation.inference import Inference, infer
from variates.kernels.estimation.plan import Plan
from variates.kernels.estimation.records import COUNT, FIRST, SPAN, compacted, record_size
from variates.kernels.estimation.result import Estimate, with_error
from variates.kernels.job import Stretch
from variates.kernels.sampling import SOBOL
from variates.progress import Progress

Runner = Callable[[Stretch], Iterator[np.ndarray]]  # gives the records of these paths, in parts
_FALSE_ALARM, _SURELY_NO_ALARM = 1e-12, 7  # for a control's known mean: the chance, and a t below its limit


class Estimator:
    def __init__(self, plan: Plan, run: Runner) -> None:
        self._plan, self._run = plan, run
        self._records = np.empty((0, record_size(plan.columns)), np.int64)
        self._last_look: Inference | None = None

    def finish(self, progress: Progress) -> Estimate:
        plan, done, excess = self._plan, 0, 0.0
        while True:
            wanted = plan.next_look(done, excess)
            for part in self._run(plan.stretch(done, wanted)):
                records = np.concatenate([self._records, part])
                self._records = compacted(records[np.argsort(records[:, FIRST])], plan.columns, plan.longest)
                if progress.is_due():
                    self._show(progress, plan.foreseen(done, excess))
            look = self._last_look = infer(self._records, plan)
            done, excess = wanted, look.excess
            if look.estimate.converged or done == plan.size:
                self._check_controls(look)
                return look.estimate

    def so_far(self) -> Estimate | None:
        """From the paths that have ended, or under Sobol' sampling, from those that are in balance."""
        plan, records = self._plan, self._records
        if plan.sampling == SOBOL and self._last_look:
            return self._last_look.estimate
        if plan.sampling == SOBOL:
            records = records[records[:, SPAN] == min(plan.first_points, plan.longest)]
        units = len(records) if plan.sampling == SOBOL else records[:, COUNT].sum()
        return infer(records, plan).estimate if units >= 2 + len(plan.controls) else None

    def _show(self, progress: Progress, foreseen: int) -> None:
        done, estimate = int(self._records[:, COUNT].sum()) << self._plan.is_paired, self.so_far()
        text = (
            with_error(*(float(np.ravel(x)[0]) for x in (estimate.mean, estimate.stderr))) if estimate else ""
        )
        progress.show(done, foreseen, text)

    def _check_controls(self, look: Inference) -> None:
        for k, t in look.surprises.items():
            if abs(t) > _SURELY_NO_ALARM and abs(t) > -quantile.standard_t(_FALSE_ALARM, look.estimate.df):
                warnings.warn(
                    f"the mean of control {k} lies {abs(t):.3g} standard errors from the one that was given, "
                    f"{self._plan.controls[k]}. If that is wrong, so is the estimate.",
                    RuntimeWarning,
                    stacklevel=4,
                )
