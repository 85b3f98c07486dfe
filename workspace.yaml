# `dagster dev` serves the fleet that FLEETLIFE_FLEET names.
load_from:
  - python_module:
      module_name: pipelines.definitions
      location_name: fleetlife
