"""Integrators for any system of ordinary differential equations."""
