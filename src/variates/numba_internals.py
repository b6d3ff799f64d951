"""Every private part of Numba that this package relies on, and a check that each is still as we know it.

A test fails if the package imports a private name that is not listed. An entry is a name, followed by:

- `(a, b)`: the first parameters that the function must have;
- `uses x y`: names that its code must mention. This pins attributes that only instances have, and makes sure
  that Numba still calls the functions that we wrap.
"""

import importlib
import inspect
import re
from functools import cache, reduce
from types import CodeType
from typing import Any

import numba

OLDEST, NEWEST = "0.61", "0.68"  # that are tested

# In modules that `import numba` loads.
_AT_IMPORT = {
    # Typing and lowering our functions and objects
    "numba.core.cgutils": [
        *("alloca_once", "as_bool_bit"),
        *("alloca_once_value", "create_struct_proxy", "false_bit", "for_range", "get_or_insert_function"),
        *("if_likely", "if_unlikely", "is_not_null", "is_null", "unpack_tuple", "voidptr_t"),
        *("memset", "raw_memcpy"),
    ],
    "numba.core.imputils": ["RefType.NEW", "impl_ret_borrowed", "iternext_impl", "lower_constant"],
    "numba.core.registry": ["CPUDispatcher", "CPUDispatcher.disable_compile uses _can_compile", "cpu_target"],
    "numba.core.typing": ["signature"],
    "numba.core.typing.templates": [
        *("AbstractTemplate", "AttributeTemplate", "infer_getattr", "infer_global"),
        "_OverloadFunctionTemplate._build_impl uses _impl_cache",
        "_OverloadFunctionTemplate.get_impl_key uses _compiled_overloads",
        "_OverloadMethodTemplate._resolve uses _overload_func",
    ],
    "numba.core.typing.context": ["BaseContext.find_matching_getattr_template(self, typ, attr)"],
    "numba.core.base": [
        *("BaseContext.add_dynamic_addr", "BaseContext.add_linking_libs", "BaseContext.declare_function"),
        *("BaseContext.make_array", "BaseContext.populate_array", "BaseContext.subtarget"),
        "BaseContext.call_internal(self, builder, fndesc, sig, args)",
    ],
    "numba.np.numpy_support": ["as_dtype"],
    # Exceptions, and calls into Python
    "numba.core.callconv": [
        *("RETCODE_EXC", "RETCODE_OK", "CPUCallConv.check_try_status(self, builder)"),
        "CPUCallConv._get_excinfo_argument(self, func)",
        "CPUCallConv._get_return_status(self, builder, code, excinfoptr)",
        "CPUCallConv.raise_error(self, builder)",
        "CPUCallConv.call_function(self, builder, callee, resty, argtys, args, attrs)",
    ],
    "numba.core.pythonapi": [
        *("PythonAPI.err_push(self, keep_new)", "PythonAPI.gil_ensure", "PythonAPI.save_thread"),
        "PythonAPI.nrt_meminfo_new_from_pyobject(self, data, pyobj)",
        *("PythonAPI.serialize_object", "PythonAPI.unserialize", "PythonAPI.err_fetch"),
        *("PythonAPI.err_clear", "PythonAPI.get_c_object(self, name)"),
    ],
    # A caller's fastmath spares instructions that have flags of their own
    "numba.core.fastmathpass": [
        "FastFloatBinOpVisitor.visit_Instruction uses flags append",
        "FastFloatCallVisitor.visit_Call uses fastmath add",
    ],
    # Compiling and caching
    "numba.core.caching": [
        "IndexDataCacheFile.load uses _load_index _load_data",
        "IndexDataCacheFile._load_index(self) uses _index_path",
        "IndexDataCacheFile._load_data(self, name) uses _data_path",
    ],
    "numba.core.codegen": [
        *("get_host_cpu_features", "CPUCodegen.magic_tuple", "CPUCodegen._init uses _tm"),
        *("CPUCodeLibrary._get_module_for_linking(self)", "CPUCodeLibrary.has_dynamic_globals"),
        "CPUCodeLibrary.add_linking_library uses _linking_libraries",
        *("CPUCodegen._init uses _engine", "JitEngine.is_symbol_defined(self, name)"),
    ],
    "numba.core.compiler": [
        "CompileResult._reduce(self) uses reload_init",
        "CompileResult._rebuild(target_context)",
        "DefaultPassBuilder.define_typed_pipeline uses NopythonRewrites ParforPass",
    ],
    "numba.core.compiler_lock": ["global_compiler_lock"],
    "numba.core.runtime": ["rtsys.initialize"],
    "numba.core.serialize": ["dumps"],
    "numba.misc.appdirs": ["AppDirs"],
    # Users' parallel loops
    "numba.core.analysis": ["compute_cfg_from_blocks"],
    "numba.core.ccallback": ["CFunc.__init__ uses _sig", "CFunc.compile uses _library"],
    "numba.core.ir": ["Arg", "Assign", "Expr", "Global", "Inst", "Return", "Var"],
    "numba.core.ir_utils": ["mk_unique_var"],
    "numba.core.rewrites": ["Rewrite", "register_rewrite"],
    "numba.core.typed_passes": ["NopythonRewrites.run_pass uses rewrite_registry"],
    "numba.parfors.parfor": ["internal_prange"],
    "numba.parfors.parfor_lowering": [
        "call_parallel_gufunc(lowerer, cres)",
        "_lower_parfor_parallel_std uses call_parallel_gufunc _create_gufunc_for_parfor_body",
        "_create_gufunc_for_parfor_body(lowerer, parfor) uses loop_nests",
        "ParforLower.lower_function_body(self) uses lower_block",
        "ParforLower.lower_block uses lower_inst",
        *("ParforLower.lower_inst(self, inst)", "ParforLower.loadvar(self, name)"),
    ],
    # Users' ufuncs
    "numba.np.ufunc.parallel": [
        "build_ufunc_wrapper(library, ctx, fname, signature, cres)",
        "build_gufunc_wrapper(py_func, cres, sin, sout, cache, is_parfors)",
        "build_gufunc_kernel(library, ctx, info) uses create_library add_ir_module name",
        "build_ufunc_wrapper uses build_gufunc_kernel",
        "build_gufunc_wrapper uses build_gufunc_kernel",
        "ParallelUFuncBuilder.build uses build_ufunc_wrapper library name",
        "ParallelGUFuncBuilder.build uses build_gufunc_wrapper library name",
        "_load_threading_functions uses add_symbol get_thread_id",
    ],
    "numba.np.ufunc.dufunc": [
        "DUFunc._compile_for_argtys uses _dispatcher",
        "make_dufunc_kernel uses inner_sig cres",
        "DUFuncLowerer.__init__ uses make_dufunc_kernel",
    ],
    "numba.np.ufunc.gufunc": [
        "make_gufunc_kernel uses inner_sig cres",
        "GUFuncLowerer.__init__ uses make_gufunc_kernel",
    ],
}
# In modules that load with the compiler, which a process with a warm cache never needs.
_WHEN_COMPILING = {
    "numba.core.boxing": ["unbox_list"],
    "numba.core.runtime.context": [
        "NRTContext.meminfo_alloc_aligned(self, builder, size, align)",
        "NRTContext.meminfo_alloc_dtor_unchecked(self, builder, size, dtor)",
        "NRTContext.meminfo_alloc_unchecked(self, builder, size)",
        "NRTContext.allocate_unchecked(self, builder, size)",
        *("NRTContext.meminfo_data", "NRTContext.free", "NRTContext.incref", "NRTContext.decref"),
    ],
    # The reference count is the first word of a MemInfo, which is why this passes on its address as it is.
    "numba.core.runtime.nrtdynmod": ["_define_nrt_incref(module, atomic_incr) uses bitcast"],
    "numba.np.npyimpl": ["_Kernel.generate uses cast inner_sig outer_sig cres"],
    "numba.cpython.listobj": ["ListInstance.set_dirty"],
    "numba.cpython.builtins": ["resolve_hasattr"],
    "numba.np.random.generator_core": ["NumPyRandomGeneratorTypeModel", "NumPyRngBitGeneratorModel"],
    "numba.np.arrayobj": ["_empty_nd_impl(context, builder, arrtype, shapes)"],
}
PARTS = _AT_IMPORT | _WHEN_COMPILING

_ENTRY = re.compile(r"(?P<name>[\w.]+)(?:\((?P<parameters>.*)\))?(?: uses (?P<uses>.+))?")


def unsupported(problem: str) -> ImportError:
    return ImportError(
        f"variates supports Numba {OLDEST} to {NEWEST}, and cannot work with Numba {numba.__version__}: "
        f"{problem}. Upgrade variates, or install 'numba>={OLDEST},<={NEWEST}.99'."
    )


def _mentioned(code: CodeType) -> set[str]:
    inner = (_mentioned(x) for x in code.co_consts if isinstance(x, CodeType))
    return set(code.co_names).union(*inner)


def _is_as_listed(part: Any, parameters: str | None, uses: str | None) -> bool:
    expected = parameters.split(", ") if parameters else []
    if expected and list(inspect.signature(part).parameters)[: len(expected)] != expected:
        return False
    return not uses or set(uses.split()) <= _mentioned(inspect.unwrap(part).__code__)


def _check(parts: dict[str, list[str]]) -> None:
    for module, entries in parts.items():
        for entry in entries:
            name, parameters, uses = _ENTRY.fullmatch(entry).groups()  # type: ignore[union-attr]
            try:
                part = reduce(getattr, name.split("."), importlib.import_module(module))
                is_as_listed = _is_as_listed(part, parameters, uses)
            except (AttributeError, ImportError, TypeError, ValueError):
                is_as_listed = False
            if not is_as_listed:
                raise unsupported(f"{module}.{name} is missing or has changed")


@cache
def check_compiler_parts() -> None:
    _check(_WHEN_COMPILING)


_check(_AT_IMPORT)
