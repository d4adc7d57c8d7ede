"""Settings, kept in astropy's configuration system."""

from astropy.config import ConfigItem, ConfigNamespace


class _Item(ConfigItem):
    rootname = "minorbody_astropy"


class Conf(ConfigNamespace):
    """Settings of `minorbody_astropy`."""

    model = _Item(
        "de200",
        "Name of the force model used when a call gives none.",
        module="minorbody_astropy",
    )


conf = Conf()
