"""Settings, kept in astropy's configuration system."""

from typing import Any

from astropy.config import ConfigItem, ConfigNamespace
from astropy.config.configuration import get_config_filename


class _Item(ConfigItem):
    rootname = "minorbody_astropy"

    def __init__(self, default: Any, description: str) -> None:
        super().__init__(default, description, module=self.rootname)

    def _validate_val(self, value: Any) -> Any:
        # The parser of the file takes a value with commas, such as 48.1N,11.6E, for a list.
        return super()._validate_val(",".join(value) if isinstance(value, list) else value)


class Conf(ConfigNamespace):
    """Settings of `minorbody_astropy`."""

    model = _Item("de200", "Name of the force model used when a call gives none.")
    observer = _Item(
        "",
        "Your site, for the command and for visible: an MPC code, or a place such as 48.1N,11.6E.",
    )
    bias_table = _Item("", "Path of JPL's table of star-catalogue biases, bias.dat.")
    jpl_url = _Item("https://ssd-api.jpl.nasa.gov", "Root of JPL's web services.")
    mpc_url = _Item("https://www.minorplanetcenter.net", "Root of the Minor Planet Center's.")
    timeout = _Item(60.0, "Seconds that a web service may stay silent.")


conf = Conf()


def settings_file() -> str:
    """The path of the file that holds the user's settings, whether or not it exists."""
    return str(get_config_filename(_Item.rootname, rootname=_Item.rootname))
