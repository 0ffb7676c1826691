"""Costs, income and the cash flow."""
