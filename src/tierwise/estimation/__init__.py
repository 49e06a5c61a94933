"""Estimate a market from surveys and sales history."""
