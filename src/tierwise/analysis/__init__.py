"""Explanations, sensitivity, uncertainty, sweeps and batches."""
