"""The engine version, stored with every job and result."""

__version__ = "1.2.0"
