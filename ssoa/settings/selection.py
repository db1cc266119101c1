"""Settings of the diverse selections."""

from ssoa.settings.base import Section


class SelectionSettings(Section):
    pass
