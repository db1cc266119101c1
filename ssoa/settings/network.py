"""Settings of the network design."""

from ssoa.settings.base import Section


class NetworkSettings(Section):
    pass
