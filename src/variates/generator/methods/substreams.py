"""The methods that move a generator among its substreams, written once for both front ends."""


class SubstreamMethods:
    """As in L'Ecuyer's RngStreams. None of them affects children."""

    def _move(self, name: str) -> None:
        raise NotImplementedError

    def next_substream(self) -> None:
        """Move to the start of the next substream. One of the default engine is 2**64 steps long."""
        self._move("next_substream")

    def reset_substream(self) -> None:
        """Move back to the start of the current substream."""
        self._move("reset_substream")

    def reset_stream(self) -> None:
        """Move back to where the generator began, which is the start of its first substream."""
        self._move("reset_stream")
