"""Jitted code that calls a user's ufunc ignores whether it failed. Where it holds code of ours, we look."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from numba.np.ufunc import dufunc, gufunc

from variates.jit.user_code import is_marked


def _checking(make_kernel: Callable[[Any], type]) -> Callable[[Any], type]:
    @wraps(make_kernel)
    def make_checking_kernel(ufunc: Any) -> type:
        kernel: Any = make_kernel(ufunc)
        unchecked = kernel.generate

        def generate(self: Any, *arguments: Any) -> Any:
            if self.cres.objectmode or not is_marked(self.cres.library):
                return unchecked(self, *arguments)
            inner, outer = self.inner_sig, self.outer_sig
            self.context.add_linking_libs([self.cres.library])
            given = [*map(self.cast, arguments, outer.args, inner.args)]
            result = self.context.call_internal(self.builder, self.cres.fndesc, inner, given)
            return self.cast(result, inner.return_type, outer.return_type)

        kernel.generate = generate
        return kernel

    return make_checking_kernel


dufunc.make_dufunc_kernel = _checking(dufunc.make_dufunc_kernel)
gufunc.make_gufunc_kernel = _checking(gufunc.make_gufunc_kernel)
