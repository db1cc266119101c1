"""The settings of `case.yaml`, one file a section."""

from ssoa.settings.root import Settings

__all__ = ["Settings"]
