"""The evaluation of a design, stage by stage, and the sweeps and the verdict that rest on it."""
