"""Measurements, and the generators of their inputs. Not part of the installed package."""
