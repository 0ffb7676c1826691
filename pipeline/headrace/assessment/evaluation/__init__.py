"""The one evaluation of a design, which runs, sweeps and sensitivities share."""
