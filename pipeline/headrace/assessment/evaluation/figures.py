"""The figures of one design, gathered from its stages."""

from headrace.assessment.economics.appraisal import Economics
from headrace.assessment.energy import ChainStage, Energy, UnitCurve
from headrace.assessment.plants import PlantFigures
from headrace.assessment.rotors.checks import PowerCoefficients
from headrace.assessment.rotors.farm import ArrayFigures
from headrace.assessment.rotors.unit import Outline, Placement
from headrace.assessment.supply.figures import Supply
from headrace.assessment.supports.loads import Loads
from headrace.assessment.supports.sizing import SizedSupport
from headrace.assessment.timing import Timing, YearlyEnergy
from headrace.assessment.uncertainty.exceedance import Exceedance
from headrace.common.numeric import Floats
from headrace.results.declaration import JSON, TEXT, Result, figure, part


class RotorFigures(Result):
    """The figures that only a rotor in a free stream has."""

    outline: Outline = part()
    placement: Placement = part()
    coefficients: PowerCoefficients | None = part()
    array: ArrayFigures = part()
    loads: Loads = part()
    support: SizedSupport = part()


class DesignFigures(Result):
    """The figures of one design, stage by stage."""

    details: dict[str, object] = figure(JSON, "The model's own figures", "details")
    citation: str = figure(TEXT, "Source of the model")
    is_limit: bool = figure("1", "1 for a theoretical limit, 0 for a real machine")
    family: str = figure(TEXT, "Family of machine: axial, cross_flow or head")
    fits: bool = figure("1", "0 if the rotor does not fit the lowest depth")
    machine: RotorFigures | PlantFigures = part()
    energy: Energy = part()
    chain: list[ChainStage] = part()
    curve: UnitCurve | None = part()
    timing: Timing = part()
    years: YearlyEnergy | None = part()
    exceedance: Exceedance = part()
    supply: Supply | None = part()
    economics: Economics | None = part()
    power: Floats | None = figure("W", "Net power of all units", dims="sample", default=None)
