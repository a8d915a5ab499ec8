"""The tables that a study may hold, found from its types."""

from collections.abc import Iterator
from typing import get_args, get_origin

from routerisk.study.base import Section


def tables_in(section: type[Section], prefix: str = "") -> Iterator[tuple[str, type[Section]]]:
    """Every table below this one, with its header as a study writes it, parents first."""
    for name, field in section.model_fields.items():
        for inner, containers in _sections(field.annotation, ()):
            key = prefix + (field.alias or name) + (".NAME" if dict in containers else "")
            yield (f"[[{key}]]" if tuple in containers else f"[{key}]"), inner
            yield from tables_in(inner, f"{key}.")


def _sections(
    annotation: object, containers: tuple[object, ...]
) -> Iterator[tuple[type[Section], tuple[object, ...]]]:
    origin = get_origin(annotation)
    if origin is None and isinstance(annotation, type) and issubclass(annotation, Section):
        yield annotation, containers
    for argument in get_args(annotation):
        yield from _sections(argument, (*containers, origin))
