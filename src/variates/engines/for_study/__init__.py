"""Classical engines with free parameters, for teaching and comparison. Many are poor."""
