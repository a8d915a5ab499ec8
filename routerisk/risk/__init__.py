"""Frequencies, the counting engine, and societal and individual risk."""
