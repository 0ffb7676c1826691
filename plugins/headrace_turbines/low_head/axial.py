"""What a Kaplan and a propeller share: an axial runner in a draft tube."""

from collections.abc import Iterator
from typing import ClassVar, Self

from headrace import Finding, Flow
from headrace_turbines._shaft import RPM
from headrace_turbines.low_head.machine import Machine
from headrace_turbines.low_head.plant import lack
from headrace_turbines.theory import low_head as theory

# CANMET's peak efficiency falls away below the first head, and means nothing below the second.
_DOUBTFUL_HEAD, _LOWEST_HEAD = 3.0, 2.0


class Axial(Machine):
    """A runner whose size, speed and peak efficiency follow from its design flow and head."""

    citation: ClassVar[str] = "CANMET (2004), as HydroGenerate's manual gives its equations"
    usual_head: ClassVar = (1.5, 40.0)
    best_efficiency: ClassVar[float] = 0.95
    # There is no larger kind to leave a great river to.
    most_units: ClassVar[int] = 100

    def usual_flow(self, head: float) -> tuple[float, float]:
        return 0.3, 100.0

    def _sized(self, flow: Flow) -> Self:
        if (head := self._head_to_size_for()) < _LOWEST_HEAD and not self.efficiency_curve:
            raise lack(
                "the published efficiency of {title} does not hold under {lowest:m} of head, and "
                'this one is {head:m}; give a maker\'s "efficiency_curve"',
                title=self.title,
                lowest=_LOWEST_HEAD,
                head=head,
            )
        return super()._sized(flow)

    @property
    def peak_efficiency(self) -> float:
        """CANMET's, at the design flow and head."""
        return float(theory.axial_peak_efficiency(*self.duty))

    def dimensions(self) -> dict[str, float]:
        return {
            "diameter_m": float(theory.axial_diameter(self.duty[0])),
            "shaft_speed_rpm": float(theory.axial_speed(*self.duty)) / RPM,
        }

    def own_findings(self) -> Iterator[Finding]:
        if self.duty[1] < _DOUBTFUL_HEAD:
            yield Finding(
                "warning",
                "efficiency_uncertain",
                "The published equation for its efficiency falls away under {head:m} of head. It "
                "gives at best {peak:.0%} here, and a real machine may do much better.",
                'Give a maker\'s "efficiency_curve".',
                values={"head": _DOUBTFUL_HEAD, "peak": self.peak_efficiency},
            )
