"""Headrace's public API, and all that a plugin needs to import.

A name that is not exported here is internal. Each loads on first use, so that the command line
starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from headrace.api import assess as assess
    from headrace.api import write_report as write_report
    from headrace.common.errors import DataError as DataError
    from headrace.common.errors import HeadraceError as HeadraceError
    from headrace.common.errors import MissingInputError as MissingInputError
    from headrace.common.errors import SiteError as SiteError
    from headrace.common.findings import Finding as Finding
    from headrace.common.numeric import GRAVITY as GRAVITY
    from headrace.common.text import percent as percent
    from headrace.common.units import ANGLE as ANGLE
    from headrace.common.units import DISCHARGE as DISCHARGE
    from headrace.common.units import FORCE as FORCE
    from headrace.common.units import LENGTH as LENGTH
    from headrace.common.units import POWER as POWER
    from headrace.common.units import RATIO as RATIO
    from headrace.common.units import SPEED as SPEED
    from headrace.contracts.contract import check_model as check_model
    from headrace.contracts.curve import Columns as Columns
    from headrace.contracts.curve import Curve as Curve
    from headrace.contracts.flow import Flow as Flow
    from headrace.contracts.hooks import hookimpl as hookimpl
    from headrace.contracts.model import Description as Description
    from headrace.contracts.model import Model as Model
    from headrace.contracts.model import Performance as Performance
    from headrace.contracts.model import Rotor as Rotor
    from headrace.contracts.sections import Chart as Chart
    from headrace.contracts.sections import Row as Row
    from headrace.contracts.sections import Section as Section
    from headrace.contracts.sections import SectionBuilder as SectionBuilder
    from headrace.contracts.sections import SectionContext as SectionContext
    from headrace.records.curves import Column as Column
    from headrace.records.reader import Reader as Reader
    from headrace.records.reader import Readings as Readings
    from headrace.records.reader import Request as Request
    from headrace.records.series import Profile as Profile
    from headrace.site.fields.quantities import Angle as Angle
    from headrace.site.fields.quantities import Coefficient as Coefficient
    from headrace.site.fields.quantities import Discharge as Discharge
    from headrace.site.fields.quantities import Efficiency as Efficiency
    from headrace.site.fields.quantities import Force as Force
    from headrace.site.fields.quantities import Fraction as Fraction
    from headrace.site.fields.quantities import Length as Length
    from headrace.site.fields.quantities import Power as Power
    from headrace.site.fields.quantities import Quantity as Quantity
    from headrace.site.fields.quantities import RotationalSpeed as RotationalSpeed
    from headrace.site.fields.quantities import Speed as Speed

_EXPORTS = {
    "api": "assess write_report",
    "common.errors": "DataError HeadraceError MissingInputError SiteError",
    "common.findings": "Finding",
    "common.text": "percent",
    "common.numeric": "GRAVITY",
    "records.reader": "Reader Readings Request",
    "records.series": "Profile",
    "records.curves": "Column",
    "site.fields.quantities": "Angle Coefficient Discharge Efficiency Force Fraction "
    "Length Power Quantity RotationalSpeed Speed",
    "contracts.contract": "check_model",
    "contracts.curve": "Columns Curve",
    "contracts.flow": "Flow",
    "contracts.hooks": "hookimpl",
    "contracts.model": "Description Model Performance Rotor",
    "contracts.sections": "Chart Row Section SectionBuilder SectionContext",
    "common.units": "ANGLE DISCHARGE FORCE LENGTH POWER RATIO SPEED",
}
_HOMES = {name: module for module, names in _EXPORTS.items() for name in names.split()}

if not TYPE_CHECKING:
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'headrace' has no attribute {name!r}")
        return getattr(import_module(f"headrace.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return __all__
