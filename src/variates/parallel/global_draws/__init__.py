"""Each iteration of a parallel loop that draws from `variates.random` gets a stream of its own.

Compiled code that draws carries a mark, which is linked into all that call it. A loop with no such code in it
is left as it is.
"""

from variates.parallel.global_draws import iterations, loops, tasks
from variates.parallel.global_draws.streams import Streams, mark_as_drawing, serve
