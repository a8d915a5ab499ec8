"""report.html: one offline page that gives the answer, a map, charts and what they rest on."""

from routerisk.output.report.parts import Chart, Section, Table
from routerisk.output.report.write import write_report

__all__ = ["Chart", "Section", "Table", "write_report"]
