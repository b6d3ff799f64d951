"""Where engines and laws meet: single draws, tiles, broadcasting and threads."""
