# From 45 days of measurement to a sized, anchored and costed array. The record and the costs are
# synthetic.
name: Example tidal array (synthetic)
kind: tidal
location: {latitude: 58.6, longitude: -3.3}
velocity: {file: data/tidal_currents.csv, measured_at: depth_average}
flood_direction: 65
river_floods: false
depth: 32 m
width: 1100 m
bed: gravel
turbulence_intensity: 10%
waves: {height: 3 m, period: 9 s}
losses: {downtime: 5%, transmission: 2%}
finance: {discount_rate: 8%, lifetime: 25, price: 260 per MWh, currency: GBP}
turbines:
  - name: Seabed array
    model: hydrokinetic
    rotor_efficiency: 75%
    cut_in: 0.7 m/s
    yaw: bidirectional
    control: pitch
    layout: {rows: 2, columns: 3, row_spacing: 12 D, column_spacing: 3 D, staggered: true}
    support: {type: gravity, ballast_density: 7200 kg/m3, own_weight: 150 t}
    cost:
      capital:
        rotor: 1800 per m2
        drivetrain: 1100 per kW
        base and installation: 600000
        export cable: 1500000 per project
      yearly: {upkeep: 3.5%}
    sweep:
      diameter: {from: 12 m, to: 22 m, steps: 6}
      rated_power: {from: 300 kW, to: 900 kW, steps: 7}
    limits: {max_design_load: 1500 kN}
  - name: Moored helical units
    model: helical
    diameter: 7 m
    height: 14 m
    rated_power: 220 kW
    cut_in: 0.6 m/s
    control: stall
    count: 6
    support: {type: moored, anchor: deadweight, ballast_density: 7200 kg/m3}
    limits: {max_design_load: 1500 kN}
    cost:
      capital: {units: 750000, export cable: 1500000 per project}
      yearly: {upkeep: 3.5%}
  - {name: Betz limit, model: betz, diameter: 18 m, count: 6}
