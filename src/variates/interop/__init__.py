"""Sharing objects, locks and errors with Numba and CPython."""

from variates.interop import heap, jitted_functions, ndarrays, objects
from variates.interop.arrays import (
    Array,
    as_bytes_object,
    as_result,
    borrowed_array,
    keep_alive,
    new_array,
    traced,
)
from variates.interop.calls import Text, global_constant, late_function_type, stand_in
from variates.interop.errors import (
    BadAxisError,
    HugeFloatError,
    LostStateError,
    MatrixError,
    OutOfRangeError,
    ParameterError,
    ParameterRangeError,
    RangeError,
    diverting_errors,
    require,
)
from variates.interop.express import decline_unless, express_function, express_method, raising_in_python
from variates.interop.handles import CLAIM_WORDS, Handle, HandleType, annotate_as, outrank_base_classes
from variates.interop.interpreter import (
    allow_interrupt,
    call_python,
    forget_pending_error,
    in_python,
    releasing_gil,
)
from variates.interop.lists import Items
from variates.interop.locks import LINK_SIZE, holding, link
from variates.interop.sequences import SequenceType
from variates.interop.symbols import SharedWords, ThreadLocal, call_c, capsule_pointer, evaluated_once
from variates.interop.watch import CollectedError, hand_over, has_no_python_caller, is_in_loop
