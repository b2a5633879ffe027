"""A named set of values for the aircraft or the radio."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from uavmec_gui.errors import InputError
from uavmec_gui.model.fields import Frozen, Name
from uavmec_gui.model.scenario import Radio, Scenario, Uav

Section = Literal["uav", "radio"]

# An aircraft preset leaves these alone: the edge computer moves from one aircraft to another.
_COMPUTER = {"cpu_hz": 1.0, "switched_capacitance": 0.0, "payload_power_w": None}


class Preset(Frozen):
    name: Name
    section: Section
    source: Annotated[str, Field(strict=True, max_length=2000)]  # where its figures come from
    values: dict[str, Any]

    @classmethod
    def taken_from(cls, scenario: Scenario, section: Section, name: str, source: str) -> Self:
        values = getattr(scenario, section).model_dump(exclude_none=True, exclude=set(_COMPUTER))
        return cls.parse({"name": name, "section": section, "source": source, "values": values})

    def applied(self, scenario: Scenario) -> Scenario:
        if self.section == "radio":
            return scenario.changed(radio=self.values)
        computer = {key: getattr(scenario.uav, key) for key in _COMPUTER}
        return scenario.changed(uav={**self.values, **computer})

    @model_validator(mode="after")
    def _values_are_valid(self) -> Self:
        try:
            if self.section == "radio":
                Radio.parse(self.values)
            else:
                Uav.parse({**self.values, **_COMPUTER})
        except InputError as error:
            raise ValueError(f"values: {error}") from None
        return self
