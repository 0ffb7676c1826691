"""Results as workbooks, for readers who work in a spreadsheet."""

from headrace.output.workbook.portfolio import summary_workbook
from headrace.output.workbook.site import results_workbook

__all__ = ["results_workbook", "summary_workbook"]
