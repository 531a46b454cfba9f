"""The duty as understood: numbers in known units. Rules read these as `duty.<field>`."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class ServiceConditions:
    """The pressures, flows, temperatures and gas that a device must serve.

    On a relief valve the inlet is the set pressure, and the outlet is the back pressure.
    """

    device: str
    inlet_min_barg: float
    inlet_max_barg: float
    outlet_barg: float
    flow_min_sm3h: float | None
    flow_max_sm3h: float
    max_load: float
    gas: str
    gas_name: str
    density: float
    hydrogen_percent: float
    oxygen_percent: float
    #: Propane and butane together.
    lpg_percent: float
    by_composition: bool
    gas_min_c: float
    gas_max_c: float
    ambient_min_c: float
    ambient_max_c: float
    altitude_m: float
    atmosphere_bara: float
    #: At the coldest of gas and ambient; None for a gas that stays gas.
    vapour_pressure_bara: float | None
    gerg_outlet_c: float | None
    gerg_preheat_kj_kg: float | None
    #: Only where the flow was given as a power.
    heating_value_mj_sm3: float | None
    monitor_set_barg: float | None
    accelerator_set_barg: float | None
    opso_barg: float | None
    upso_barg: float | None
    intermediate_barg: float | None
    downstream_mop_barg: float | None
    monitor_set_given: bool
    accelerator_set_given: bool
    opso_given: bool
    upso_given: bool
    ped_monitor: bool
    h2s_ppm: float
    water_percent: float
    co2_percent: float
    #: Whether a C6+ in the composition was taken as hexane.
    lumped_as_hexane: bool
    #: The outlet temperature to heat for; None where there is no heater.
    preheat_c: float | None
    #: The heat, and the inlet temperature, that give `preheat_c`.
    gerg_heat_kj_kg: float | None
    gerg_heated_c: float | None
    #: What the product must offer, where that is asked.
    accuracy_class: float | None
    lock_up_class: float | None
    fail_mode: str | None
    maker: str | None
    max_velocity_ms: float | None
    face_to_face_mm: float | None
    code: str
    #: Whether its pressures were typed in US units.
    us_units: bool
