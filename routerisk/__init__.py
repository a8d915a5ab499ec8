"""Risk of dangerous-goods trains."""

__version__ = "0.1.0"
