"""Headrace's public API, and all that a plugin needs to import.

A name that is not exported here is internal. Each loads on first use, so that the command line
starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from headrace.api import assess as assess
    from headrace.api import write_report as write_report
    from headrace.errors import DataError as DataError
    from headrace.errors import HeadraceError as HeadraceError
    from headrace.errors import MissingInputError as MissingInputError
    from headrace.errors import SiteError as SiteError
    from headrace.findings import Finding as Finding
    from headrace.findings import percent as percent
    from headrace.numeric import GRAVITY as GRAVITY
    from headrace.records.curves.reading import Column as Column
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
    from headrace.turbines.contract import check_model as check_model
    from headrace.turbines.curve import Columns as Columns
    from headrace.turbines.curve import Curve as Curve
    from headrace.turbines.flow import Flow as Flow
    from headrace.turbines.hooks import hookimpl as hookimpl
    from headrace.turbines.model import Description as Description
    from headrace.turbines.model import Model as Model
    from headrace.turbines.model import Performance as Performance
    from headrace.turbines.model import Rotor as Rotor
    from headrace.turbines.sections import Chart as Chart
    from headrace.turbines.sections import Row as Row
    from headrace.turbines.sections import Section as Section
    from headrace.turbines.sections import SectionBuilder as SectionBuilder
    from headrace.turbines.sections import SectionContext as SectionContext
    from headrace.units import ANGLE as ANGLE
    from headrace.units import DISCHARGE as DISCHARGE
    from headrace.units import FORCE as FORCE
    from headrace.units import LENGTH as LENGTH
    from headrace.units import POWER as POWER
    from headrace.units import RATIO as RATIO
    from headrace.units import SPEED as SPEED

_EXPORTS = {
    "api": "assess write_report",
    "errors": "DataError HeadraceError MissingInputError SiteError",
    "findings": "Finding percent",
    "numeric": "GRAVITY",
    "records.reader": "Reader Readings Request",
    "records.series": "Profile",
    "records.curves.reading": "Column",
    "site.fields.quantities": "Angle Coefficient Discharge Efficiency Force Fraction "
    "Length Power Quantity RotationalSpeed Speed",
    "turbines.contract": "check_model",
    "turbines.curve": "Columns Curve",
    "turbines.flow": "Flow",
    "turbines.hooks": "hookimpl",
    "turbines.model": "Description Model Performance Rotor",
    "turbines.sections": "Chart Row Section SectionBuilder SectionContext",
    "units": "ANGLE DISCHARGE FORCE LENGTH POWER RATIO SPEED",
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
