"""Results as workbooks, for readers who work in a spreadsheet."""
