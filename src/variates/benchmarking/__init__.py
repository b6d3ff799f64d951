"""The cases that `variates bench` and the asv suite both measure."""
