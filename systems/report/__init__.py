"""A study's findings as one HTML file that opens offline."""

from systems.report.page import Report

__all__ = ["Report"]
