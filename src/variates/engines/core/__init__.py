"""What all engines share: their interface, memory, seeding, jumps and saved states."""
