"""Which forces act, and from which ephemeris."""

import dataclasses
import os
from typing import Literal

from .._config import conf
from .._errors import InputError, InputTypeError, unknown_name
from ..planets._kernel import kernel_path


@dataclasses.dataclass(frozen=True, kw_only=True)
class Model:
    """A force model. The defaults are those of ``Model.named("de200")``.

    Parameters
    ----------
    kernel : str or path-like
        "de200", "de440", or the path of a planetary SPK file. It gives the masses too.
    planets : bool
        Whether the planets, the Moon and Pluto attract. Without them the motion is Kepler's, and
        no other force may be on.
    asteroids : bool
        Whether the 16 most massive asteroids attract. Needs the "jpl" extra.
    relativity : {"none", "sun", "eih"}
        No relativistic term, the Sun's alone, or the Einstein-Infeld-Hoffmann terms of the Sun,
        the planets, the Moon and Pluto.
    earth_degree : {0, 2, 3, 4}
        The highest zonal harmonic of the Earth.
    sun_j2 : bool
        Whether the Sun is oblate.
    nongrav : bool
        Whether an orbit's own non-gravitational terms act.
    tolerance : float
        Sets the step length, which goes as its seventh root. From 1e-15 to 1e-5; the default
        keeps the integration error to metres in a decade, unless a flyby magnifies it.

    Examples
    --------
    >>> import dataclasses
    >>> from minorbody_astropy import Model
    >>> newtonian = dataclasses.replace(Model.named("de440"), relativity="none")
    >>> newtonian.kernel, newtonian.earth_degree
    ('de440', 2)
    """

    kernel: str | os.PathLike[str] = "de200"
    planets: bool = True
    asteroids: bool = False
    relativity: Literal["none", "sun", "eih"] = "sun"
    earth_degree: int = 2
    sun_j2: bool = False
    nongrav: bool = True
    tolerance: float = 1e-7

    def __post_init__(self) -> None:
        if self.relativity not in ("none", "sun", "eih"):
            raise InputError(f'relativity must be "none", "sun" or "eih", not {self.relativity!r}')
        if self.earth_degree not in (0, 2, 3, 4):
            raise InputError(f"earth_degree must be 0, 2, 3 or 4, not {self.earth_degree!r}")
        if not (isinstance(self.tolerance, float) and 1e-15 <= self.tolerance <= 1e-5):
            raise InputError(f"tolerance must be from 1e-15 to 1e-5, not {self.tolerance!r}")
        for name in ("planets", "asteroids", "sun_j2", "nongrav"):
            if (switch := getattr(self, name)) not in (True, False):
                raise InputError(f"{name} must be True or False, not {switch!r}")
        others = self.asteroids, self.relativity != "none", self.earth_degree, self.sun_j2
        if not self.planets and (self.nongrav or any(others)):
            raise InputError('a model without planets has no other force: start from "twobody"')

    @classmethod
    def named(cls, name: str) -> "Model":
        """One of the standard models: "twobody", "classical", "de200", "de440" or "jpl"."""
        if str(name).casefold() not in NAMED_MODELS:
            raise unknown_name("model", name, NAMED_MODELS)
        return NAMED_MODELS[name.casefold()]

    def __str__(self) -> str:
        return next((name for name, model in NAMED_MODELS.items() if model == self), repr(self))


NAMED_MODELS = {
    "twobody": Model(planets=False, relativity="none", earth_degree=0, nongrav=False),
    "classical": Model(relativity="none", earth_degree=0, nongrav=False),
    "de200": Model(),
    "de440": Model(kernel="de440"),
    "jpl": Model(kernel="de440", asteroids=True, relativity="eih", earth_degree=4, sun_j2=True),
}


def resolve_model(model: Model | str | None) -> Model:
    """The `Model` that a ``model=`` argument means."""
    if model is None or isinstance(model, str):
        return Model.named(conf.model if model is None else model)
    if not isinstance(model, Model):
        raise InputTypeError(
            f"model must be a name or a Model, not {type(model).__name__}; "
            "for another kernel use Model(kernel=path)"
        )
    return model


def portable(model: Model) -> Model:
    """The model as a worker elsewhere can open it: by name, or else by absolute path."""
    if str(model.kernel).casefold() in ("de200", "de440"):
        return model
    return dataclasses.replace(model, kernel=kernel_path(model.kernel))
