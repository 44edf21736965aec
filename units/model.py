"""From a configuration to its golden model, with no need for Amaranth."""

from ..model.interface.packets import UnitModel
from .registry import find_unit
from .settings import ConfigLike, as_config


def build_model(config: ConfigLike) -> UnitModel:
    """The golden model, fresh from reset. It answers each packet with its words and its cycles."""
    config = as_config(config)
    return find_unit(config.unit).model(config)
