"""Where the children of `spawn` keep their states. Start with `store`."""
