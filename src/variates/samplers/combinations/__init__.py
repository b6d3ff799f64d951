"""Samplers that are made of others: mixtures, sums and joint laws."""
