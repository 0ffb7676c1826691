"""The papers' equations as pure functions, in SI and radians, one module for each subject.

Arguments broadcast against each other as NumPy's do. One outside its valid range raises
ValueError, and no function returns a number for it.
"""

from headrace_turbines.theory import (
    gravity_vortex,
    hydrokinetic,
    ideal_machines,
    kirchhoff,
    low_head,
)

__all__ = ["gravity_vortex", "hydrokinetic", "ideal_machines", "kirchhoff", "low_head"]
