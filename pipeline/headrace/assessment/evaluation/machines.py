"""The stages that differ between a rotor in a free stream and a plant under a head."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import TypeVar

from headrace.assessment import plants
from headrace.assessment.energy import GROSS, OPEN_WATER, WAKES, Generation, off_rating_findings
from headrace.assessment.evaluation.figures import RotorFigures
from headrace.assessment.evaluation.stages import Check, Evaluation, Tier, stage
from headrace.assessment.losses import ICE
from headrace.assessment.rotors import checks as rotor_checks
from headrace.assessment.rotors.channel import (
    ChannelPower,
    blockage_findings,
    correction_findings,
    section_findings,
    width_findings,
)
from headrace.assessment.rotors.farm import (
    ArrayFigures,
    Farm,
    FarmGeneration,
    array_figures,
    wake_findings,
)
from headrace.assessment.rotors.unit import RotorUnit, placement_of
from headrace.assessment.supply.offtake import Offtake
from headrace.assessment.supports import checks as load_checks
from headrace.assessment.supports.loads import (
    LoadCases,
    anchor_load,
    load_cases,
    loads_of,
    parked_coefficient,
    support_drag_area,
)
from headrace.assessment.supports.sizing import SizedSupport, size_support
from headrace.assessment.unit import Unit
from headrace.common.findings import Finding
from headrace.common.numeric import Floats
from headrace.contracts.model import Description, Rotor, checked_description, checked_performance
from headrace.contracts.turbine import Turbine
from headrace.resource.dataset import Resource
from headrace.site.schema import Site

_Unit = TypeVar("_Unit", bound=Unit)


def evaluate(site: Site, resource: Resource, offtake: Offtake, turbine: Turbine) -> Evaluation:
    """The evaluation of an entry, by its kind of machine. No stage has run yet."""
    if isinstance(turbine.model, Rotor):
        return RotorEvaluation(site, resource, offtake, turbine)
    turbine = turbine if site.turbines else plants.for_comparison(site, resource, turbine)
    return HeadEvaluation(site, resource, offtake, turbine)


def _installed(placed: _Unit, evaluation: Evaluation) -> _Unit:
    """Give a cached placement the keys of an evaluation that shares it."""
    installation = placed.settled(evaluation.turbine.installation)
    return replace(placed, site=evaluation.site, installation=installation)


class RotorEvaluation(Evaluation):
    """Rotors, with their wakes, their channel and their supports."""

    @stage(Tier.PLACEMENT)
    def placed(self) -> RotorUnit:
        return RotorUnit.place(self.site, self.resource, self.turbine)

    @cached_property
    def unit(self) -> RotorUnit:
        return _installed(self.placed, self)

    @stage(Tier.PLACEMENT)
    def farm(self) -> Farm:
        return Farm.of(self.placed)

    def place(self) -> None:
        _ = self.farm

    @stage(Tier.PLACEMENT)
    def response(self) -> tuple[Floats, Floats]:
        """The model's shaft power and thrust."""
        return checked_performance(self.unit.model, self.farm.flow)

    @stage(Tier.PLACEMENT)
    def channel(self) -> ChannelPower | None:
        return ChannelPower.of(self.site, self.unit.inflow)

    @stage(Tier.PLACEMENT)
    def may_exceed_betz(self) -> bool:
        """A quick test, which spares most designs of a sweep their power coefficients."""
        return rotor_checks.exceeds_betz(self.unit, self.farm.flow.speed, self.response[0])

    @stage(Tier.PLACEMENT)
    def description(self) -> Description:
        return checked_description(self.unit.model, self.unit.inflow)

    @stage(Tier.OPERATION)
    def generation(self) -> FarmGeneration:
        alone = self.unit.limited(self.farm.flow, *self.response)
        return FarmGeneration(self.unit, alone, self.farm)

    @stage(Tier.OPERATION)
    def coefficients(self) -> rotor_checks.PowerCoefficients | None:
        """The power coefficients of a unit that faces the flow."""
        unit, faces_it = self.unit, self.farm.flow is self.farm.water
        run = self.generation.alone if faces_it else unit.operate(unit.inflow)
        return rotor_checks.power_coefficients(unit, run)

    @property
    def taken_power(self) -> float:
        """The mean power in W that the array takes from the flow."""
        is_waked = self.farm.plan and self.ratings is None
        return self.generation.taken_power(self.production if is_waked else None)

    @property
    def is_only_capped(self) -> bool:
        """False if the rating affects the thrust, or if wakes decide the channel's check."""
        if self.turbine.installation.control != "none":
            return False
        channel = self.channel if self.farm.plan else None
        return channel is None or self.generation.taken_power() <= channel.least

    def scaled(self, name: str, factor: float, *, with_tailwater: bool = False) -> Generation:
        farm, unit = self.farm.scaled(factor), self.generation.unit
        return FarmGeneration(unit, unit.operate(farm.flow), farm)

    @stage(Tier.LOADS)
    def loaded(self) -> FarmGeneration:
        """The generation, with this evaluation's values of the keys that only affect loads."""
        shared = self.generation
        return shared if shared.unit is self.unit else replace(shared, unit=self.unit)

    @stage(Tier.LOADS)
    def anchor_load(self) -> float:
        """Hecker and Allen's anchor load, which assumes no control."""
        plain = self.with_keys(control="none") if self.loaded.unit.control else self
        return anchor_load(plain.loaded)

    @stage(Tier.LOADS)
    def load_cases(self) -> LoadCases:
        return load_cases(self.loaded)

    @stage(Tier.LOADS)
    def support(self) -> SizedSupport:
        return size_support(self.unit, self.load_cases.design_load)

    @cached_property
    def needs_support(self) -> bool:
        """Whether a limit, a cost or a feasibility check depends on the design load."""
        entry = self.turbine.installation
        kinds = entry.cost.items_by_kind().values() if entry.cost else ()
        return bool(
            (entry.limits and entry.limits.max_design_load)
            or any(item.per == "tonne" for items in kinds for item in items)
            or (entry.layout and entry.count > 1)
            or entry.support.model_fields_set - {"type"}
        )

    def support_load(self) -> float:
        return self.load_cases.design_load

    def load_scores(self) -> tuple[float, float, float]:
        if not self.needs_support:
            return self.anchor_load, math.nan, math.nan
        anchor = self.support.anchor
        return self.anchor_load, self.support_load(), anchor.support_mass if anchor else math.nan

    def settled_turbine(self) -> Turbine:
        entry, support = self.unit.installation, self.support.keys
        if entry.control != "none":
            entry = entry.with_defaults(parked_drag_coefficient=parked_coefficient(self.unit))
            support = support.with_defaults(drag_area=support_drag_area(self.unit))
        return Turbine(entry.model_copy(update={"support": support}), self.unit.model)

    def machine_checks(self) -> list[Check]:
        unit, farm, channel = self.unit, self.farm, self.channel
        return [
            Check(lambda: farm.findings, decisive=True),
            Check(lambda: section_findings(farm.fence)),
            Check(lambda: width_findings(farm.fence), decisive=True),
            Check(lambda: blockage_findings(farm.fence, self.array.channel)),
            Check(self._correction_findings),
            Check(lambda: wake_findings(unit.outline, farm.plan, self.production)),
            Check(lambda: channel.findings(self.taken_power) if channel else (), decisive=True),
            Check(lambda: self.description.findings, decisive=True),
            Check(lambda: off_rating_findings(unit, self.production.net)),
            Check(lambda: rotor_checks.fit_findings(unit), decisive=True),
            Check(lambda: rotor_checks.unused_key_findings(unit)),
            Check(lambda: rotor_checks.off_curve_findings(unit)),
            Check(self._betz_findings, decisive=True),
            Check(lambda: rotor_checks.ice_findings(self.generation)),
        ]

    def support_checks(self) -> list[Check]:
        unit, decisive = self.unit, self.needs_support
        return [
            Check(lambda: load_checks.load_findings(unit)),
            Check(self._control_saving),
            Check(lambda: self.support.findings, decisive),
            Check(lambda: load_checks.shape_findings(unit, self.support), decisive),
            Check(lambda: load_checks.clash_findings(unit, self.farm.plan, self.support), decisive),
            Check(lambda: load_checks.weight_findings(self.generation, self.support)),
        ]

    def _betz_findings(self) -> Iterator[Finding]:
        return rotor_checks.betz_findings(self.coefficients if self.may_exceed_betz else None)

    def _correction_findings(self) -> Iterator[Finding]:
        at_work, added = self.generation, self.array.blockage_gain
        if added is not None:
            gain = at_work.gains[max(at_work.gains)]
            yield from correction_findings(self.unit, self.farm.fence, at_work.alone, gain, added)

    def _control_saving(self) -> Iterator[Finding]:
        unit = self.unit
        if unit.installation.control != "none" or unit.model.is_limit or unit.rating is None:
            return
        kind = "pitch" if unit.outline.form == "disc" else "stall"
        # This calls the model at speeds that the run itself did not need, and must not fail it.
        with suppress(Exception):
            other = self.with_keys(control=kind)
            if other.unit.control:
                yield load_checks.control_saving(kind, self.support_load(), other.support_load())

    @stage(Tier.OPERATION)
    def array(self) -> ArrayFigures:
        energy = self.energy  # first, since it also caches the production
        share = self.channel.share(self.taken_power) if self.channel else None
        return array_figures(self.generation, energy, share)

    def machine_figures(self) -> RotorFigures:
        unit, loads = self.unit, loads_of(self.loaded, self.load_cases, self.anchor_load)
        place = placement_of(unit)
        return RotorFigures(unit.outline, place, self.coefficients, self.array, loads, self.support)

    def chain_labels(self) -> dict[str, str]:
        labels = {OPEN_WATER: "Cut-in, cut-out and rating", ICE: "Ice"}
        labels |= {GROSS: "Blockage gain"} if self.generation.gains else {}
        return labels | ({WAKES: "Wakes"} if self.farm.plan else {})

    def idle_reason(self) -> tuple[str, str]:
        if self.generation.alone.shaft.any():
            return "The speed is never in its working range.", 'Check "cut_in" and "cut_out".'
        if self.unit.inflow.speed.any():
            return "", "Check its keys and the velocity's unit."
        return "The water never moves.", ""


class HeadEvaluation(Evaluation):
    """A plant under a head, whose units share one discharge."""

    @stage(Tier.PLACEMENT)
    def placed(self) -> plants.HeadUnit:
        return plants.HeadUnit.place(self.site, self.resource, self.turbine)

    @cached_property
    def unit(self) -> plants.HeadUnit:
        return _installed(self.placed, self)

    @stage(Tier.PLACEMENT)
    def response(self) -> tuple[Floats, Floats]:
        """The model's shaft power when all the units run."""
        return checked_performance(self.unit.model, self.unit.inflow)

    @stage(Tier.OPERATION)
    def generation(self) -> plants.Staging:
        return plants.Staging.of(self.unit, self.unit.limited(self.unit.inflow, *self.response))

    @stage(Tier.OPERATION)
    def description(self) -> Description:
        return checked_description(self.unit.model, self.generation.average_flow())

    @property
    def is_only_capped(self) -> bool:
        """A rating changes how many staged units run."""
        return not self.unit.is_staged

    def scaled(self, name: str, factor: float, *, with_tailwater: bool = False) -> Generation:
        unit = self.unit.scaled(name, factor, with_tailwater=with_tailwater)
        return plants.Staging.of(unit, unit.operate(unit.inflow))

    def machine_checks(self) -> list[Check]:
        unit = self.unit
        return [
            Check(lambda: self.description.findings, decisive=True),
            Check(lambda: plants.drivetrain_findings(unit)),
            Check(lambda: off_rating_findings(unit, self.production.net)),
            Check(lambda: plants.above_available(unit, self.generation.alone.shaft), decisive=True),
            Check(lambda: plants.sharing_findings(unit)),
        ]

    def machine_figures(self) -> plants.PlantFigures:
        return plants.plant_figures(self.generation)

    def chain_labels(self) -> dict[str, str]:
        return {OPEN_WATER: "Rating"}

    def idle_reason(self) -> tuple[str, str]:
        flow = self.unit.inflow
        if flow.has("discharge") and not flow.discharge.any():
            return "No water is left for it.", 'Check "discharge" and "environmental_flow".'
        return "", "Check its keys, the head and the discharge."
