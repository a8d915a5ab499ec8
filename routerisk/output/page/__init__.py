"""What the offline HTML pages share: templates, Leaflet, and shapes and people for their maps."""

from routerisk.output.page.render import data_uri, render
from routerisk.output.page.shapes import packed

__all__ = ["data_uri", "packed", "render"]
