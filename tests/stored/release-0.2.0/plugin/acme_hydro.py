"""A plugin as it was written for release 0.2.0: two models, a reader and a report section."""

import numpy as np

import headrace

HEADRACE_API = 1


class AcmeRotor(headrace.Rotor):
    """A rotor with fixed coefficients."""

    name = "acme_rotor"

    power_coefficient: headrace.Coefficient = 0.35
    """Cp on the swept area."""

    def compute(self, flow):
        return self.from_coefficients(flow, self.power_coefficient, 0.7)

    def describe(self, flow):
        values = {"diameter": self.diameter}
        note = headrace.Finding("info", "acme_size", "It is {diameter:m} across.", values=values)
        return headrace.Description({"hub_m": 0.3}, {"Blades": self.power_coefficient}, [note])


class AcmeWheel(headrace.Model):
    """A water wheel that takes up to its design flow."""

    name = "acme_wheel"
    needs = ("head", "discharge")

    design_flow: headrace.Discharge = 4.0
    """The most that it takes."""

    def discharge_taken(self, flow):
        return np.minimum(flow.discharge, self.design_flow)

    def compute(self, flow):
        taken = self.discharge_taken(flow)
        return headrace.Performance(0.7 * flow.density * headrace.GRAVITY * taken * flow.head)


class AcmeLog(headrace.Reader):
    name = "ACME logger"

    def recognises(self, request):
        return request.start.startswith("ACME LOG")

    def read(self, request):
        days, speeds = zip(*map(str.split, request.text().splitlines()[1:]), strict=True)
        return headrace.Readings(np.array(days, "M8[us]"), np.array(speeds, float), "cm/s", "UTC")


def data_sheet(turbine):
    if turbine.model == AcmeRotor.name:
        first_stage = str(turbine.results["stage_name"].values[0])
        yield headrace.Section(
            f"Data sheet of {turbine.name}",
            paragraphs=[
                f"{first_stage}, with a hub of {turbine.show(turbine.details['hub_m'], 'm')}."
            ],
            rows=[headrace.Row("Mean power", float(turbine.results["mean_power"]), "W")],
        )


@headrace.hookimpl
def headrace_models():
    return [AcmeRotor, AcmeWheel]


@headrace.hookimpl
def headrace_readers():
    return [AcmeLog()]


@headrace.hookimpl
def headrace_sections():
    return [data_sheet]
