"""Which block of xoshiro256++ a thread draws from: its own, or in a parallel loop that of its task.

A thread gets its block at its first draw, with a state made from the latest seed and a serial number. So no
thread repeats another, and no forked child its parent.
"""

import ctypes
import hashlib
import threading
import warnings

import numpy as np

from variates.engines.core.block import STATE, block_size
from variates.engines.core.seeds import FOR_CHILD, FOR_STATE, absorb, fresh_entropy
from variates.engines.xoshiro import Xoshiro256PlusPlus
from variates.interop import CLAIM_WORDS, SharedWords, ThreadLocal, call_c, evaluated_once
from variates.jit import routine
from variates.parallel.global_draws import mark_as_drawing
from variates.simd import (
    Loop,
    Pointer,
    Value,
    as_bytes,
    as_words,
    atomics,
    constant,
    lanewise,
    rarely,
    trace,
    when,
)

MACHINE = Xoshiro256PlusPlus.machine

# These words follow the engine's own.
LOOP = block_size(MACHINE) + CLAIM_WORDS  # in a task's block, the address of its loop's words; else 0
_THREAD, _NEXT = LOOP + 1, LOOP + 2  # in a thread's block: who has it, and the next in the list of all
INDEX, HAS_OFFERED_SEED = LOOP + 1, LOOP + 2  # in a task's block; see `iterations`
BLOCK_SIZE = LOOP + 3
_PADDING = 16  # words, so that two threads' blocks share no pair of cache lines

# The words of the process.
_ROOT = 0  # the state that the latest seed gave
_LINEAGE = _ROOT + MACHINE.size  # the hash of the forks that led to this process
_SERIAL = _LINEAGE + 1  # how many threads have been given a state; no seed resets it
_FIRST = _SERIAL + 1  # of the list of threads' blocks, each of which serves any later thread of that identity
_IS_SEEDED = _FIRST + 1
_WARNING = _IS_SEEDED + 1  # the address of `_warn`
_process = SharedWords("random", _WARNING + 1)
_process.array[:_LINEAGE] = np.array(fresh_entropy(), np.uint32).view(np.int64)

CURRENT = ThreadLocal("random_block")


def state_of(block: Pointer) -> Value:
    return (block + STATE).load(MACHINE.size)


def _block_of_thread() -> Pointer:
    first, thread = _process.pointer() + _FIRST, atomics.thread_identity().view(np.uint64)
    search = Loop(atomics.read(first))
    (found,) = search.state
    search.leave_unless(found != 0)
    search.leave_unless(as_words(found)[_THREAD] != thread)
    search.repeat(as_words(found)[_NEXT].view(np.int64))

    def new_block() -> Value:
        size = constant(BLOCK_SIZE + 2 * _PADDING, np.int64), constant(8, np.int64)
        block = as_words(call_c("PyMem_RawCalloc", Pointer, *size) + 8 * _PADDING & -64)
        block[_THREAD], attempts = thread, Loop()
        block[_NEXT] = (following := atomics.read(first)).view(np.uint64)
        attempts.leave_unless(~atomics.replace(first, following, block.address()))
        attempts.repeat()
        return block.address()

    return as_words(rarely(found == 0, new_block, found))


@lanewise
def _start_thread() -> Value:
    process, block = _process.pointer().view(np.uint64), _block_of_thread()
    key = absorb([process[_ROOT + k] for k in range(MACHINE.size)], process[_LINEAGE], FOR_STATE)
    for k, word in enumerate(absorb(key, atomics.add(process + _SERIAL, 1).view(np.uint64), FOR_CHILD)):
        block[STATE + k] = word
    CURRENT.store(block.address())
    with when((process[_IS_SEEDED] != 0) & (call_c("PyGILState_GetThisThreadState", Pointer) == 0)):
        # Waiting for the GIL here could deadlock.
        call_c("Py_AddPendingCall", np.int32, as_bytes(process[_WARNING].view(np.int64)), block)
    return block.address()


@routine(cold=True)
def _first_block() -> int:
    return _start_thread()


@lanewise
def _look_up() -> Value:
    def look_up() -> Value:
        block = CURRENT.load()
        return rarely(block == 0, _first_block, block)

    mark_as_drawing()
    return evaluated_once("variates_look_up_block", look_up)


@routine(python=True, inline=True)
def current_address() -> int:
    return _look_up()


def current_block() -> Pointer:
    if trace().context is None:
        current_address.compiled()  # so that `does_any_code_draw` holds before the caller is lowered
    return as_words(current_address())


def note_seed(block: Pointer) -> None:
    """Threads that start from now on follow from this thread's state."""
    process = _process.pointer().view(np.uint64)
    (process + _ROOT).store(state_of(block))
    process[_IS_SEEDED] = 1


def _warn(_: object = None) -> int:
    message = (
        "a thread that Python did not start drew from variates.random, outside any loop that is known to "
        "draw. Its numbers repeat no others, but the seed does not fix them. In a prange loop, call the "
        "function that draws by its name, and not through its address or object mode."
    )
    warnings.warn(message, RuntimeWarning, stacklevel=2)
    return 0


_pending_warning = ctypes.PYFUNCTYPE(ctypes.c_int, ctypes.c_void_p)(_warn)
_process.array[_WARNING] = ctypes.cast(_pending_warning, ctypes.c_void_p).value or 0


def block_in_python(address: int) -> np.ndarray:
    """The engine's words of the calling thread's block."""
    block = np.ctypeslib.as_array((ctypes.c_uint64 * BLOCK_SIZE).from_address(address))
    is_known = block[LOOP] or any(x.ident == threading.get_ident() for x in threading.enumerate())
    if _process.array[_IS_SEEDED] and not is_known:
        _warn()
    return block[: block_size(MACHINE)]


def part_from_parent(place_in_family: object) -> None:
    """Give a new process streams of its own, which follow from the latest seed."""
    lineage = hashlib.sha256(f"{_process.array[_LINEAGE]} {place_in_family}".encode()).digest()
    _process.array[_LINEAGE] = int.from_bytes(lineage[:8], "little", signed=True)
    _process.array[_SERIAL] = 0
    CURRENT.clear_in_python()
