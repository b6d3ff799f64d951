"""The methods that move a generator among its substreams, written once for both front ends."""


class SubstreamMethods:
    """As in L'Ecuyer's RngStreams. None of them affects children."""

    def _move(self, name: str) -> None:
        raise NotImplementedError

    def next_substream(self) -> None:
        """Move to the start of the next substream.

        A generator's sequence is cut into long parts, called substreams. Give one to each replication of a
        simulation. Each then starts from the same numbers, however many the earlier replications used.

        Raises
        ------
        TypeError
            On `SFC64`, which cannot jump.

        See Also
        --------
        Generator.reset_substream, Generator.reset_stream : Move back.

        Notes
        -----
        Each engine's page gives the length of its substreams.

        The three moves follow L'Ecuyer's RngStreams, and the substreams of `MRG32k3a` equal those of
        RngStreams and of R. None of the moves affects the generator's children.

        Examples
        --------
        >>> one, other = va.default_rng(1), va.default_rng(1)
        >>> used = one.random(1000)
        >>> one.next_substream()
        >>> other.next_substream()
        >>> one.random() == other.random()
        True
        """
        self._move("next_substream")

    def reset_substream(self) -> None:
        """Move back to the start of the current substream.

        This lets a second design of a system run on the same numbers as the first. See
        `Generator.next_substream`.

        Examples
        --------
        >>> rng = va.default_rng(1)
        >>> rng.next_substream()
        >>> first = rng.random()
        >>> rng.reset_substream()
        >>> rng.random() == first
        True
        """
        self._move("reset_substream")

    def reset_stream(self) -> None:
        """Move back to where the generator began.

        That is the start of its first substream. See `Generator.next_substream`.

        Examples
        --------
        >>> rng = va.default_rng(1)
        >>> first = rng.random()
        >>> rng.next_substream()
        >>> rng.reset_stream()
        >>> rng.random() == first
        True
        """
        self._move("reset_stream")
