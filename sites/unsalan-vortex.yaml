# The worked example of Ünsalan, Izet-Ünsalan and Gürsel: a pool 4 m across under 2 m of head.
name: Ünsalan's vortex plant
kind: canal
head: 2 m
turbines:
  - name: As built plants do
    model: vortex
    pool_diameter: 4 m
    pool_depth: 1 m
  - name: With the paper's outlet
    model: vortex
    pool_diameter: 4 m
    pool_depth: 1 m
    outlet_diameter: 2.34 m # The paper's runner, so wide that the inlet alone limits the flow.
  - name: At the paper's 90%
    model: vortex
    pool_diameter: 4 m
    pool_depth: 1 m
    outlet_diameter: 2.34 m
    hydraulic_efficiency: 90%
    bearing_efficiency: 100%
    generator_efficiency: 100%
