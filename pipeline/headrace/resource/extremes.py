"""The speed that supports are sized for."""

from dataclasses import replace

from headrace.findings import Finding
from headrace.resource.dataset import Resource
from headrace.site.schema import Site


def with_design_speed(site: Site, resource: Resource, findings: list[Finding]) -> Resource:
    """The resource with its `design_speed`, of the same kind as its `speed`."""
    return replace(resource, design_speed=site.design_speed or resource.top_speed)
