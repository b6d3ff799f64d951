"""A path's draws. The generator's own methods run here, on a front end that records them."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from variates.distributions.exponential import EXPONENTIAL, STANDARD_EXPONENTIAL
from variates.distributions.integers import INTEGERS
from variates.distributions.law import LAWS, Law
from variates.distributions.polar_angle import HALF_TANGENT
from variates.distributions.specialization import Specialization
from variates.distributions.uniform import RANDOM, RANDOM_BY_INVERSION
from variates.generator.methods import SCALAR_LAWS, SamplingMethods, foreign_names
from variates.generator.methods.prepared import RISING
from variates.kernels.program import FLOAT, INTEGER, STATE, Variable, dtype_of
from variates.kernels.sampling import ANTITHETIC, SOBOL
from variates.kernels.translation.arrays import Arrays, widened
from variates.kernels.translation.directions import Directions
from variates.kernels.translation.matrix_laws import MatrixLaws
from variates.kernels.translation.normal_vectors import NormalVectors
from variates.kernels.translation.objects import ArrayView, SamplerView, described, is_number
from variates.kernels.translation.weights import Weights
from variates.samplers.data.discrete import LAWS_BY_METHOD
from variates.samplers.sampler import FACTOR_TIMES_NORMALS, MIRROR, RECIPE, WIDTH, is_composed
from variates.vectors.categorical import FRACTION
from variates.vectors.choice import WRONG_LENGTH

ENGINE = "engine"  # the name of the state of a path's engine
DIMENSION = "dimension"  # and that of the next coordinate of its Sobol' point
_ONE_AT_A_TIME = "Draw one value at a time, in a loop."
_ADVICE = {
    **foreign_names.ADVICE,
    "multivariate_normal": "Prepare `x = va.MultivariateNormal(mean, cov)` outside. Call `rng.sample(x)`.",
    "dirichlet": "Draw `rng.standard_gamma` for each entry, and divide by their sum.",
    "multinomial": "Draw `rng.binomial` for each entry in turn.",
    "multivariate_hypergeometric": "Draw `rng.hypergeometric` for each entry in turn.",
    **dict.fromkeys(
        ("shuffle", "permutation", "permuted"), "Swap the items of a local array, by `rng.integers`."
    ),
    **dict.fromkeys(("spawn", "stream"), "Each path has a child of its own already: draw from `rng`."),
}


class Draw(NamedTuple):
    """The detail of a step that draws: a `Specialization`, by names."""

    law: str
    method: str
    dtype: np.dtype
    kinds: tuple[np.dtype, ...]
    takes_coordinate: bool  # if so, its dimension is the operand before the parameters

    def specialization(self) -> Specialization:
        return Specialization(LAWS[self.law], self.method, self.dtype, self.kinds)


def _by_inversion(spec: Specialization) -> Specialization | None:
    """The same draw by a method that is monotone in the word, if there is one."""
    if spec.law is RANDOM:
        return spec._replace(law=RANDOM_BY_INVERSION, method_name="inversion")
    if spec.law is LAWS_BY_METHOD["alias"]:  # its tables hold the CDF too
        return spec._replace(law=LAWS_BY_METHOD["binary"], method_name="binary")
    if spec.method.inverse:
        return spec
    if "inversion" in spec.law.methods:
        return spec._replace(method_name="inversion")
    return spec if spec.law.name in RISING else None


class RecordingFrontEnd(SamplingMethods):
    def __init__(self, code: Arrays) -> None:
        self._code = code

    def method(self, name: str) -> Callable[..., Any]:
        if name not in (
            *SCALAR_LAWS,
            "sample",
            "choice",
            "categorical",
            "uniform_direction",
            "vonmises_fisher",
            "multivariate_t",
            "wishart",
        ):
            advice = _ADVICE.get(
                name, "It has the laws of single numbers, `sample`, `choice` and `categorical`."
            )
            self._code.refuse(f"a kernel's generator has no `{name}`", advice)
        return getattr(self, name)

    def _advance(self, operation: str, dtypes: list[np.dtype], *operands: Any, detail: Any) -> list[Variable]:
        code = self._code
        code.names[ENGINE], *results = code.emit(
            operation, [STATE, *dtypes], code.names[ENGINE], *operands, detail=detail
        )
        return results

    def _require_single(self, size: Any, out: Any) -> None:
        if size is not None or out is not None:
            self._code.refuse("a draw in a kernel takes no `size` or `out`", _ONE_AT_A_TIME)

    def _draw(
        self, law: Law, parameters: tuple[Any, ...], size: Any, dtype: Any, method: Any, out: Any
    ) -> Any:
        self._require_single(size, out)
        for name, value in zip(law.parameters, parameters, strict=True):
            if not is_number(value):
                self._code.refuse(f"{name} must be a number, got {described(value)}", _ONE_AT_A_TIME)
        # A large constant fits only as a float, and only a whole parameter must stay exact.
        named = zip(law.parameters, parameters, strict=True)
        given = [float(x) if type(x) is int and name not in law.whole_parameters else x for name, x in named]
        try:
            spec = Specialization.choose(law, method, dtype, [dtype_of(x) for x in given])
        except (TypeError, ValueError) as error:
            self._code.refuse(str(error), "Write it as a constant.")
        given = [self._code.converted(x, kind) for x, kind in zip(given, spec.kinds, strict=True)]
        # The ziggurat's exponentials would be uncorrelated with their twins.
        if self._code.sampling == ANTITHETIC and law in (EXPONENTIAL, STANDARD_EXPONENTIAL):
            spec = spec._replace(method_name="inversion")
        return self._record(spec, given)

    def _record(self, spec: Specialization, operands: list[Any]) -> Any:
        code = self._code
        inverted = _by_inversion(spec) if code.sampling == SOBOL else None
        if inverted:
            spec, operands = inverted, [code.names[DIMENSION], *operands]
            code.names[DIMENSION] = code.binary("+", code.names[DIMENSION], 1)
        detail = Draw(spec.law.name, spec.method_name, spec.dtype, spec.kinds, bool(inverted))
        (value,) = self._advance("draw", [spec.dtype], *operands, detail=detail)
        return code.converted(value, widened(spec.dtype))

    def _row_of(self, sampler: SamplerView) -> ArrayView:
        """A vector, or the one value of a sampler that has a routine of its own."""
        code, form, block = self._code, sampler.form, sampler.address
        if form.is_bridge:
            return NormalVectors(code, block, self.standard_normal).bridge()
        width = 1 if form.law else code.compute("field", INTEGER, block, detail=WIDTH)
        row = code.allocate((width,), form.dtype)
        mirror = -1 if form.law else code.compute("field", INTEGER, block, detail=MIRROR)

        def by_its_routine() -> None:
            self._advance("draw by rows", [], block, width, mirror, detail=row.memory)

        if code.sampling != SOBOL or form.law or form.dtype != FLOAT:
            by_its_routine()
            return row
        # Its Numba type is that of any sampler of vectors, so only its block can tell.
        is_normal = code.compare(
            "==", code.compute("field", INTEGER, block, detail=RECIPE), FACTOR_TIMES_NORMALS
        )
        vectors = NormalVectors(code, block, self.standard_normal)
        code.branch(is_normal, lambda: vectors.write_correlated(row), by_its_routine)
        return row

    def _sample(self, sampler: Any, size: Any, out: Any) -> Any:
        code = self._code
        if not isinstance(sampler, SamplerView):
            advice = "Prepare one outside the kernel, such as `Inversion(dist)`, and pass it in."
            code.refuse(f"`sample` needs a prepared sampler, got {described(sampler)}", advice)
        form = sampler.form
        if form.labels is not None:
            code.refuse(f"a kernel cannot draw values of the dtype {form.labels}", "Draw their indices.")
        self._require_single(size, out if form.law else None)
        if form.law and not is_composed(form):
            return self._draw(LAWS[form.law], (sampler.address,), None, form.dtype, None, None)
        row = self._row_of(sampler)
        if out is None:
            return code.item(row, 0) if form.law else row
        if not isinstance(out, ArrayView) or out.dtype != form.dtype or len(out.shape) != 1:
            code.refuse(f"out must be a row of {form.dtype}, got {described(out)}", "Leave it out.")
        code.write(out, row)
        return out

    def _require_plain_vector(self, size: Any, dtype: Any, out: Any) -> None:
        self._require_single(size, out)
        if dtype not in (float, np.float64, "float64"):
            self._code.refuse("a vector or a matrix in a kernel has the dtype float64", "Leave `dtype` out.")

    def uniform_direction(self, dim: Any, size: Any = None, *, dtype: Any = float, out: Any = None) -> Any:
        self._require_plain_vector(size, dtype, out)
        return Directions(self._code, self.standard_normal).uniform(dim)

    def vonmises_fisher(
        self, mu: Any, kappa: Any = 1.0, size: Any = None, *, dtype: Any = float, out: Any = None
    ) -> Any:
        self._require_plain_vector(size, dtype, out)
        return Directions(self._code, self.standard_normal).around(
            mu, lambda dim: self._draw(HALF_TANGENT, (kappa, dim), None, float, None, None)
        )

    def _matrix_laws(self) -> MatrixLaws:
        def draw(law: Law, *parameters: Any) -> Any:
            return self._draw(law, parameters, None, float, None, None)

        def peek(law: Law, *parameters: Any) -> Any:
            before, value = self._code.names[ENGINE], draw(law, *parameters)
            self._code.names[ENGINE] = before
            return value

        return MatrixLaws(self._code, self.standard_normal, draw, peek)

    def multivariate_t(
        self, loc: Any, shape: Any, df: Any = 1.0, size: Any = None, *, dtype: Any = float, out: Any = None
    ) -> Any:
        self._require_plain_vector(size, dtype, out)
        return self._matrix_laws().t_vector(loc, shape, df)

    def wishart(self, df: Any, scale: Any, size: Any = None, *, dtype: Any = float, out: Any = None) -> Any:
        self._require_plain_vector(size, dtype, out)
        return self._matrix_laws().wishart(df, scale)

    def choice(
        self, a: Any, size: Any = None, replace: Any = True, p: Any = None, axis: Any = 0, shuffle: Any = True
    ) -> Any:  # type: ignore[override]
        code = self._code
        if axis != 0:
            code.refuse("`choice` in a kernel takes no `axis`", "Draw an index, and take that column.")
        self._require_single(size, None)
        items = None if is_number(a) else code.iterated(a)
        count = items.length if items else code.whole(a, "the population")
        code.check(code.compare(">", count, 0), ValueError, "a must not be empty or below 1")
        if p is None:
            index = self._draw(INTEGERS, (0, count, False), None, int, None, None)
        else:
            chances = Weights(code, "p", p)
            code.check(
                code.compare("==", chances.length, count), ValueError, WRONG_LENGTH, count, chances.length
            )
            total = chances.sum_near_one()
            index = chances.index(self._fraction(), 1.0, total)
        return items.item(index) if items else index

    def categorical(self, weights: Any) -> Any:
        given = Weights(self._code, "weights", weights)
        scale, total = given.scale_and_total()
        return given.index(self._fraction(), scale, total)

    def _fraction(self) -> Any:
        return self._draw(FRACTION, (), None, float, None, None)
