import numpy as np
import pytest
from typer.testing import CliRunner

from headrace import Length, Model, Performance, Rotor, check_model
from headrace.cli import app
from headrace.contracts.contract import example_model
from headrace.contracts.registry import load_registry

MODELS = load_registry().models
BUILT_IN = (
    "betz ggs ideal_rotor hydrokinetic helical vortex power_curve rotor_curve "
    "screw kaplan propeller crossflow"
)


def model_of(base, power):
    class Trial(base):
        name = "trial"

        def compute(self, flow):
            return Performance(power(flow), np.zeros(len(flow)))

    return Trial


def overwriting(flow):
    speed = flow.speed
    speed *= 2
    return speed


def overwriting_by_force(flow):
    flow.speed.base[:] = 0
    return flow.speed


def check(*arguments):
    return CliRunner().invoke(app, ["plugin", "check", *arguments])


@pytest.mark.parametrize("name", BUILT_IN.split())
def test_every_built_in_model_keeps_the_contract(name):
    done = check(name)
    assert (done.exit_code, done.output.count("\nok ")) == (0, 5), done.output


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("rotor_curve", {"rotor_speed": "40 rpm", "height": 2}),
        ("vortex", {"pool_diameter": 4, "design_flow": 2}),
        ("hydrokinetic", {"limit": "ggs"}),
        ("ideal_rotor", {"core_radius": 0.1}),
    ],
)
def test_so_do_their_other_modes(name, keys):
    check_model(example_model(MODELS[name], keys))


@pytest.mark.parametrize(
    ("base", "power", "fault"),
    [
        (Rotor, lambda flow: flow.speed**4 / flow.speed, "NaN or infinite"),
        (Rotor, lambda flow: flow.speed[:-1], "shape"),
        (Rotor, lambda flow: flow.speed**3 - 1, "negative power"),
        (Rotor, lambda flow: flow.speed**3 + 1, "1 W at a speed of 0"),
        (Rotor, lambda flow: 4000 * flow.speed**3, "where the water carries"),
        (Rotor, overwriting, "writes into the flow's arrays"),
        (Rotor, overwriting_by_force, "writes into the flow's arrays"),
        (Rotor, lambda flow: flow.speed**2 * flow.speed.mean() / 9, "among other samples"),
        (Rotor, lambda flow: flow.speed**3 * flow.weight, "among other samples"),
        (Rotor, lambda flow: flow.speed**3 if flow.speed > 1 else 0, "ValueError"),
        (Model, lambda flow: 100 * flow.head, "at a discharge of 0"),
        (Model, lambda flow: 11_000 * flow.head * flow.discharge, "where the water carries"),
    ],
)
def test_each_breach_is_caught(base, power, fault):
    with pytest.raises(AssertionError, match=fault):
        check_model(model_of(base, power))


def test_a_required_quantity_gets_an_example():
    class Paddle(model_of(Rotor, lambda flow: flow.speed**3)):
        chord: Length

    assert example_model(Paddle, {}).chord == 3


def test_the_command_fails_for_a_breach(install):
    install(change="power = power + 1")
    done = check("trial")
    assert done.exit_code == 1
    assert "FAILED  It gives no power at zero flow" in done.output
    assert "acme-turbines 2.5, breaks the contract" in done.output


def test_the_command_says_why_a_plugin_did_not_load(install):
    install(edit=lambda source: source + "1 / 0")
    done = check("trial")
    assert (done.exit_code, "ZeroDivisionError" in done.output) == (1, True)


@pytest.mark.parametrize(
    ("arguments", "status", "text"),
    [
        (["bets"], 1, 'did you mean "betz"?'),
        (["helical", "--set", "height=3 kW"], 1, "give a length"),
        (["helical", "--set", "height"], 2, "KEY=VALUE"),
        (["power_curve", "--set", "diameter=1 ft"], 1, "where the water carries"),
    ],
)
def test_the_commands_errors(arguments, status, text):
    done = check(*arguments)
    assert done.exit_code == status
    assert text in done.output
