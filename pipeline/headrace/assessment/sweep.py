"""The search over a turbine's designs."""

from dataclasses import dataclass, field

from headrace.findings import Finding
from headrace.resource.dataset import Resource
from headrace.site.schema import Site
from headrace.turbines.turbine import Turbine
from headrace.variables import Variables


@dataclass(frozen=True)
class Search:
    """`turbine` is the entry to assess. `figures` are stacked along the turbines with its others,
    and `grids`, whose dimensions are its own, go to the results as they are."""

    turbine: Turbine
    figures: Variables = field(default_factory=dict)
    grids: Variables = field(default_factory=dict)


def search(
    site: Site, resource: Resource, turbine: Turbine, index: int, findings: list[Finding]
) -> Search:
    """Try every design of the turbine at position `index` in the site."""
    return Search(turbine)
