"""Domains of different shapes, each with a scripted expert that says which goals it pursues."""

from benchmarks.annotated import clinic, delivery, haulage, housecalls, library, warehouse
from benchmarks.annotated.domain import AnnotatedDomain

DOMAINS: dict[str, AnnotatedDomain] = {
    module.DOMAIN.name: module.DOMAIN
    for module in (delivery, warehouse, clinic, library, haulage, housecalls)
}
