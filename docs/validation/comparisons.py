"""What each paper prints, beside what `headrace_turbines.theory` and the models compute."""

import numpy as np

import headrace
from headrace_turbines.theory import gravity_vortex as vortex
from headrace_turbines.theory import hydrokinetic, kirchhoff
from headrace_turbines.theory import ideal_machines as ideal

FOOT, POUND_FORCE, RPM = 0.3048, 4.448222, np.pi / 30

# Table 1 of Gorban, Gorlov and Silantyev (2001), at steps of π/40.
ANGLES = np.arange(21) * np.pi / 40
PRINTED_EFFICIENCY = (
    *(0.00000, 0.01761, 0.03646, 0.06922, 0.07771, 0.09998, 0.12320, 0.14717, 0.17164, 0.19625),
    *(0.22050, 0.24371, 0.26494, 0.28292, 0.29582, 0.30113, 0.29521, 0.27274, 0.22569, 0.14158),
    0.00000,
)
PRINTED_THROUGH_FLOW = (
    *(0.00000, 0.02294, 0.04785, 0.09168, 0.10405, 0.13559, 0.16961, 0.20623, 0.24562, 0.28793),
    *(0.33333, 0.38199, 0.43409, 0.48983, 0.54940, 0.61302, 0.68091, 0.75331, 0.83044, 0.91259),
    1.00000,
)

# The plant of Ünsalan et al.: a head of 2 m, and a pool of radius 2 m and depth 1 m.
SPEED, WIDTH = vortex.inlet_speed(2), vortex.inlet_width(2)
FLOW, RUNNER = vortex.inlet_flow(SPEED, WIDTH, 1), vortex.runner_radius(2, WIDTH)
SWIRL, SINK = vortex.circulation(SPEED, 2, WIDTH), vortex.sink_strength(SPEED, WIDTH)


def papers() -> str:
    """The five sections, as Markdown."""
    sections = (_gorban_2001, _gorban_2002, _koronowicz, _unsalan, _hecker)
    return "\n\n".join(part for section in sections for part in section())


def _table(*rows, headings=("Quantity", "Printed", "Computed", "Note")) -> str:
    padded = [(*row, "")[: len(headings)] for row in (headings, ["---"] * len(headings), *rows)]
    return "\n".join(f"| {' | '.join(row)} |" for row in padded)


def _figure(name: str, alt: str) -> str:
    return f"![{alt}](validation/{name}.svg)"


def _assessed(turbine, **site):
    return headrace.assess({**site, "turbines": [turbine]}).isel(turbine=0)


def _gorban_2001():
    best, papers_best = kirchhoff.best_angle(), 3 * np.pi / 8
    yield "## Gorban, Gorlov and Silantyev (2001)"
    yield (
        "*Limits of the turbine efficiency for free fluid flow.* The model is a two-dimensional "
        "porous plate. Real axial rotors exceed its 30%, so `ggs` is a conservative estimate for "
        "plane propellers, and caps no other model."
    )
    yield _figure("gorban-2001", "Efficiency, through-flow and thrust against the pitch angle")
    thrust = kirchhoff.thrust_coefficient([0, papers_best, best])
    yield _table(
        ("Best angle", "1.17810 rad", f"{best:.5f} rad", "The paper takes its best row, 3π/8"),
        ("Highest efficiency", "0.30113", f"{kirchhoff.efficiency(best):.6f}"),
        ("Through-flow there", "0.61302", f"{kirchhoff.through_flow(best):.5f}"),
        (
            "Centre of pressure at 3π/8",
            "0.37",
            f"{kirchhoff.centre_of_pressure(papers_best):.3f}",
            "Of the half-width, by eq. 16. The paper gives no derivation",
        ),
        ("Thrust coefficient at 0", "", f"{thrust[0]:.5f}", "Kirchhoff's drag, 2π/(π + 4)"),
        ("Thrust coefficient at 3π/8", "", f"{thrust[1]:.5f}", "Eq. 16 over the plate"),
        ("Thrust coefficient at the best angle", "", f"{thrust[2]:.5f}"),
    )
    columns = (
        *(ANGLES, PRINTED_EFFICIENCY, kirchhoff.efficiency(ANGLES)),
        *(PRINTED_THROUGH_FLOW, kirchhoff.through_flow(ANGLES)),
    )
    rows = [[f"{value:.5f}" for value in row] for row in zip(*columns, strict=True)]
    yield "Table 1 of the paper:"
    yield _table(
        *([*row, "" if row[1::2] == row[2::2] else "**Differs**"] for row in rows),
        headings=("Angle (rad)", "Printed efficiency", "Computed", "Printed s", "Computed", "Note"),
    )


def _gorban_2002():
    shares = np.linspace(0, 1, 1_000_001)
    bound = kirchhoff.uniform_flow_efficiency(shares)
    yield "## Gorban, Braverman and Silantyev (2002)"
    yield (
        "*Modified Kirchhoff flow with a partially penetrable obstacle and its application to the "
        "efficiency of free flow turbines.* Its table holds every other row of the one above, "
        "with the same misprint at 0.23562 rad. The streamlines come from its conformal map."
    )
    yield _figure("gorban-2002", "Streamlines at 3π/8, and the speed and pressure along the plate")
    yield _table(
        ("Highest s − s³", "0.38", f"{bound.max():.5f}", "The bound for a uniform crossing"),
        ("Through-flow there", "1/√3", f"{shares[bound.argmax()]:.5f}"),
    )


def _koronowicz():
    m, ratios = ideal.BEST_BRAKE_INDUCTION, [1, 2, 4, 8]
    turbine = ideal.turbine_power_coefficient(ideal.best_turbine_induction(ratios), ratios)
    on_wake = ideal.propulsor_wake_thrust_coefficient(1)
    propulsor = (
        ideal.propulsor_efficiency(1),
        ideal.propulsor_efficiency_from_wake_thrust(on_wake),
        ideal.propulsor_efficiency_from_thrust(ideal.propulsor_thrust_coefficient(1)),
    )
    yield "## Koronowicz and Szantyr"
    yield (
        "*Comparative analysis of the theoretical models of ideal propulsor, ideal fluid brake, "
        "ideal screw propeller and ideal axial wind turbine.* Here m is the change of speed in the "
        "far wake over the stream's speed. The claim that a turbine can pass Betz rests on a "
        "program that the paper does not give; its own ideal turbine stays below. So eq. 57 is "
        "offered only as a function, and any model above 16/27 gets a warning."
    )
    yield _figure(
        "koronowicz-szantyr", "The brake and the turbine; the propulsor and the propeller"
    )
    yield _table(
        ("Brake's highest Cp, at m = 2/3", "0.5926", f"{ideal.brake_power_coefficient(m):.4f}"),
        ("Its thrust coefficient", "", f"{ideal.brake_thrust_coefficient(m):.4f}", "8/9"),
        (
            "Propulsor's efficiency at m = 1, by eqs. 16, 18 and 19",
            f"0.6667, {4 / (3 + np.sqrt(1 + on_wake)):.4f}, 0.6667",
            ", ".join(f"{value:.4f}" for value in propulsor),
            "Eq. 18 needs 2·C_T under its root",
        ),
        (
            "Wake's area over the disc's at m = 1, eq. 10",
            "1.3333",
            f"{ideal.propulsor_wake_area(1):.4f}",
            "It is upside down",
        ),
        (
            "Propulsor's Cp on the wake at m = 1, eq. 14",
            "3",
            f"{ideal.propulsor_wake_power_coefficient(1):g}",
            "It lacks a factor (1 + m)",
        ),
        ("Brake's effectiveness at m = 1, eq. 24", "0.5", f"{ideal.brake_effectiveness(1):g}"),
        (
            "Propeller's efficiency at m = 1 and tan β = 0",
            "0.6667",
            f"{ideal.propeller_efficiency(1, 0, 0.1):.4f}",
            "It equals the propulsor's",
        ),
        (
            "The same at tan β = 0.3 and r_w = 0.1, eq. 48",
            f"{(1 + 0.045 * (2 * np.log(0.1) + 0.99)) / 1.545:.4f}",
            f"{ideal.propeller_efficiency(1, 0.3, 0.1):.4f}",
            "Computed as eq. 39 over eq. 43, which divides the swirl term by (1 + m)(1 − r_w²)",
        ),
        (
            "Turbine's best Cp at tip-speed ratios 1, 2, 4 and 8",
            "",
            ", ".join(f"{value:.4f}" for value in turbine),
            "Eqs. 54 and 55, on the rotor's area, with no core. Eq. 52 must end in (1 − r_w²)",
        ),
    )
    yield (
        "Where the paper prints a formula and no number, the Printed column is that formula's "
        "value. The turbine's thrust, eq. 51, has no finite value without a core, so `ideal_rotor` "
        "then takes the brake's thrust at the same m, and says so."
    )


def _unsalan():
    plant = {"model": "vortex", "pool_diameter": 4, "pool_depth": 1}
    runner = {"outlet_diameter": 2.34}
    lossless = {"hydraulic_efficiency": 0.9, "bearing_efficiency": 1, "generator_efficiency": 1}
    published, realistic, built = (
        float(_assessed(plant | keys, kind="canal", head=2)["mean_power"]) / 1e3
        for keys in (lossless | runner, runner, {})
    )
    best = vortex.best_shaft_speed(RUNNER, SWIRL)
    at_printed = vortex.power(51.1 * RPM, RUNNER, SWIRL, FLOW) / 1e3
    inward = vortex.radial_velocity(RUNNER, SINK)
    froude = inward**2 / (headrace.GRAVITY * RUNNER)
    eq_26 = 1 - (inward / SPEED) ** 2 * (1 + froude**2 * (1 + (SWIRL / SINK) ** 2))
    yield "## Ünsalan, Izet-Ünsalan and Gürsel (2020)"
    yield (
        "*Parametric analysis of gravity vortex turbines as a low cost renewable energy "
        "alternative from low head hydraulic resources.* The plant has a head of 2 m, and a pool "
        "4 m across and 1 m deep. Its potential flow is an ideal, whose surface lies below the "
        "floor. So `vortex` takes its energy from ρgQH and a hydraulic efficiency of 0.6: a vendor "
        "rates a built plant at 15 kW for 1.7 m and 1.8 m³/s, which is 50% from water to wire. "
        "The paper lets the inlet alone limit the flow. In `vortex` the outlet limits it too, so "
        "the paper's figures need its runner as the outlet, `outlet_diameter: 2.34 m`, as "
        "`sites/unsalan-vortex.yaml` has it."
    )
    yield _figure("unsalan-2020", "Power against shaft speed, and the ideal free surface")
    yield _table(
        ("Inlet speed", "6.26 m/s", f"{SPEED:.3f} m/s"),
        ("Inlet width", "0.69 m", f"{WIDTH:.3f} m"),
        ("Flow", "4.4 m³/s", f"{FLOW:.3f} m³/s"),
        ("Effective radius", "1.7 m", f"{vortex.effective_radius(2, WIDTH):.3f} m"),
        ("Blade angle", "7.6°", f"{np.degrees(vortex.blade_angle(2, WIDTH)):.2f}°"),
        ("Runner radius", "1.17 m", f"{RUNNER:.3f} m", "The paper calls it the diameter"),
        (
            "Best shaft speed",
            "1.711 V₀/R₀, 51.1 rpm",
            f"{best * 2 / SPEED:.3f} V₀/R₀, {best / RPM:.1f} rpm",
            f"Eq. 30 contradicts eq. 14. At 51.1 rpm, eq. 13 gives only {at_printed:.1f} kW",
        ),
        ("Available power", "86 kW", f"{vortex.available_power(FLOW, 2) / 1e3:.2f} kW"),
        ("Output at 90%", "87 kW", f"{published:.2f} kW", "The print is more than is available"),
        ("Output with Headrace's efficiencies", "", f"{realistic:.2f} kW"),
        ("The same with the default outlet", "", f"{built:.2f} kW", "A sixth of the pool"),
        (
            "Efficiency by eqs. 17, 18 and 24",
            f"About 1; {eq_26:.3f} by eq. 26",
            f"{vortex.efficiency(RUNNER, SPEED, SWIRL, SINK):.3f}",
            "Eqs. 25, 26 and 28 drop a square",
        ),
        (
            "Fall of the surface at the runner, eq. 20",
            "",
            f"{-vortex.surface_level(RUNNER, SWIRL, SINK):.2f} m",
            "Twice the head",
        ),
    )


def _hecker():
    pilot = _assessed(
        {"model": "hydrokinetic", "diameter": "10 ft"}, kind="ocean", velocity="6 ft/s"
    )
    power, load = float(pilot["mean_power"]), float(pilot["anchor_load"])
    double, triple = hydrokinetic.scale_factor([2, 3])
    yield "## Hecker and Allen"
    yield (
        "*How to evaluate hydrokinetic turbine performance and loads.* The pilot is a 10 ft rotor "
        "in 6 ft/s of sea water. The paper's density of 2.0 is in slug/ft³, though it is printed "
        "as pounds."
    )
    yield _figure("hecker-allen", "Power and anchor load against the rotor's diameter")
    yield _table(
        (
            "Power",
            "4,750 ft·lbf/s, about 6.5 kW",
            f"{power / FOOT / POUND_FORCE:,.0f} ft·lbf/s, {power / 1e3:.3f} kW",
            "Eq. 5 rounds its coefficient down to 0.22, which gives 6.44 kW",
        ),
        ("Homes at 1.3 kW", "About five", f"{float(pilot['homes']):.2f}"),
        ("Anchor load", "2,800 lbf", f"{load / POUND_FORCE:,.0f} lbf, {load / 1e3:.3f} kN"),
        ("Power at 20 ft and 30 ft, over the pilot's", "4 and 9", f"{double:g} and {triple:g}"),
    )
