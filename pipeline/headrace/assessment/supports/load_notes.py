"""Findings on what a unit's loads assume, leave out, and could be spared."""

from collections.abc import Iterator
from contextlib import suppress

from headrace.assessment.operation.placed_turbine import Case
from headrace.assessment.supports.load_cases import GUST_PEAK, load_cases, turbulence
from headrace.assessment.supports.loads import with_control
from headrace.assessment.supports.waves import LARGEST_WAVE, breaking_height, wave_number
from headrace.common.errors import quoted
from headrace.common.findings import Finding
from headrace.common.text import listed, percent

_SET_CONTROL = 'Set "control" to pitch or stall to have them counted.'


def load_findings(case: Case, design_load: float) -> Iterator[Finding]:
    """All such findings for a unit with this design load in N."""
    if case.installation.control != "none":
        yield from _control(case)
        yield from _turbulence(case)
        yield from _waves(case)
    elif not case.model.is_limit:
        yield from _uncounted(case)
        yield from _saving(case, design_load)


def _control(case: Case) -> Iterator[Finding]:
    control = case.control
    if case.rating is None:
        message = "It has no rating, so its control sheds no thrust."
        yield Finding("warning", "control_unused", message, 'Add "rated_power".', effect="none")
    elif control is None:
        message = "It is under its rating up to the design speed, so its control sheds no thrust."
        yield Finding("info", "control_unused", message)
    elif control.is_models_own or control.models_thrust(case.at_speed(control.speed)) is not None:
        message = "Its model has its own thrust above the rating, which is kept."
        yield Finding("info", "own_thrust_kept", message)


def _turbulence(case: Case) -> Iterator[Finding]:
    if case.site.turbulence_intensity is None:
        intensity = turbulence(case)
        message = (
            f"The turbulence intensity is taken as {intensity:.0%}, so a gust adds "
            f"{GUST_PEAK * intensity:.0%} to the speed of the running load."
        )
        yield Finding("info", "turbulence_assumed", message, 'Give "turbulence_intensity".')


def _waves(case: Case) -> Iterator[Finding]:
    waves, depth = case.site.waves, case.resource.lowest_depth
    if waves is None:
        if not case.site.water.is_inland:
            message = "No waves are given, so its support is sized for a calm sea."
            yield Finding("info", "no_waves", message, 'Add "waves".')
    elif not depth:
        message = "With no depth, the waves are left out of its loads."
        yield Finding("warning", "waves_not_counted", message, 'Add "depth".')
    elif number := wave_number(waves.period, depth):
        largest, highest = LARGEST_WAVE * waves.height, breaking_height(number, depth)
        if largest > highest:
            yield Finding(
                "warning",
                "waves_break",
                "The largest wave, of {largest:m}, would break, and is taken as {highest:m}. "
                "Linear theory leaves out the blow of a breaker, so the real load may be higher.",
                'Check the "height" and the "period" of the "waves".',
                values={"largest": largest, "highest": highest},
            )


def _uncounted(case: Case) -> Iterator[Finding]:
    """What is given, but counts only in the load cases of a controlled rotor."""
    site, installation = case.site, case.installation
    if site.waves:
        message = "It has no control, so its support is sized for a solid disc, without the waves."
        yield Finding("warning", "waves_not_counted", message, _SET_CONTROL)
    keys = {
        "turbulence_intensity": site.turbulence_intensity,
        "parked_drag_coefficient": installation.parked_drag_coefficient,
        "drag_area": installation.support.drag_area,
    }
    if idle := [quoted(key) for key, value in keys.items() if value is not None]:
        message = "It has no control, so gusts and the drag of its parts are not in its loads."
        remedy = f'Without "control", nothing uses {listed(idle)}.'
        yield Finding("info", "load_keys_unused", message, remedy)


def _saving(case: Case, design_load: float) -> Iterator[Finding]:
    if case.rating is None:
        return
    kind = "pitch" if case.outline.form == "disc" else "stall"
    # This calls the model at speeds that the run itself did not need, and must not fail it.
    with suppress(Exception):
        other, thrust = with_control(case, kind)
        load = load_cases(other, thrust).design_load
        if other.control is None:
            return
        saving = percent(1 - load / design_load) if load < design_load else "nothing"
        yield Finding(
            "info",
            "control_would_save",
            "Its support is sized for {whole:kN}, as it sheds no thrust above its rating and is "
            "parked as a solid disc. With {kind} control it would be sized for {load:kN}, gusts "
            "included, which saves {saving}.",
            f'If the machine has it, set "control: {kind}".',
            values={"whole": design_load / 1e3, "kind": kind, "load": load / 1e3, "saving": saving},
        )
