"""Decode and check TI's EasyScale protocol. The names here are the whole public interface."""

from easyscale import __version__ as __version__

from .errors import CaptureError
from .library import check, decode, encode
from .records import Finding, FindingGroup, Frame, Margin, Mode, Outcome, PwmRun, Report

__all__ = [
    "CaptureError",
    "Finding",
    "FindingGroup",
    "Frame",
    "Margin",
    "Mode",
    "Outcome",
    "PwmRun",
    "Report",
    "check",
    "decode",
    "encode",
]
