"""What a method may tell the code that fills arrays, so that it runs faster. No hint changes a value."""

from dataclasses import dataclass

from variates.jit import Routine
from variates.vmath.batches import Batched


@dataclass(frozen=True)
class Hints:
    """The defaults suit a method without loops or branches.

    Attributes
    ----------
    registers
        How many vectors to work on at once. More hide the latency of long arithmetic. Fewer suit a method
        with branches or loops, where all lanes wait for the slowest.
    cost
        The longest that a value may take, with a normal variate as 1. A fill uses it to decide when threads
        pay, and how often to look for Ctrl-C.
    few
        For a method that is so cheap that jitted code draws up to this many values faster one at a time.
    is_verbatim
        The engine's output is already the standard variate, so it may go straight to the result.
    rejects_often
        The method is one `first_accepted` that often needs a second attempt. A fill then tries all words
        once, and packs the failures together for the next attempt.
    rejects_seldom
        The method rests on variates that ask `hoped`, as gamma's do. A fill then draws all values without
        tests or retries, and those few again for which that would not do.
    is_stepwise
        The values are counts, and never fall as the word rises. A long fill then looks most of them up in a
        table of the method's own results.
    batched
        A costly function that the method calls once for each value. A fill hands it many values at a time.
    kernel
        A routine that does the same as the usual loop around the method, for scalar parameters.
    """

    registers: int = 4
    cost: int = 1
    few: int = 0
    is_verbatim: bool = False
    rejects_often: bool = False
    rejects_seldom: bool = False
    is_stepwise: bool = False
    batched: Batched | None = None
    kernel: Routine | None = None
