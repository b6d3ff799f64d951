"""From a `Program` to machine code that runs one path in each lane, by way of the vector language."""
