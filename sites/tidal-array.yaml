# From 45 days of measurement to a sized, anchored and costed array. The record and the costs are
# synthetic.
name: Example tidal array (synthetic)
kind: tidal
location: {latitude: 58.6, longitude: -3.3}
velocity: {file: data/tidal_currents.csv, measured_at: depth_average}
flood_direction: 65
river_floods: false
depth: 32 m
width: 900 m
bed: gravel
losses: {downtime: 5%, transmission: 2%}
finance: {discount_rate: 8%, lifetime: 25, price: 260 per MWh, currency: GBP}
turbines:
  - name: Seabed array
    model: hydrokinetic
    rotor_efficiency: 75%
    cut_in: 0.7 m/s
    yaw: bidirectional
    layout: {rows: 2, columns: 3, row_spacing: 12 D, column_spacing: 3 D, staggered: true}
    support: {type: gravity, ballast_density: 7200 kg/m3}
    cost:
      capital:
        rotor: 1800 per m2
        drivetrain: 1100 per kW
        base and installation: 600000
        export cable: 1500000 per project
      yearly: {upkeep: 3.5%}
    sweep:
      diameter: {from: 10 m, to: 26 m, steps: 17}
      rated_power: {from: 150 kW, to: 900 kW, steps: 16}
    limits: {max_anchor_load: 1250 kN}
  - name: Moored helical units
    model: helical
    diameter: 8 m
    height: 16 m
    rated_power: 200 kW
    cut_in: 0.6 m/s
    count: 6
    support: {type: moored, anchor: deadweight}
    cost:
      capital: {units: 750000, export cable: 1500000 per project}
      yearly: {upkeep: 3.5%}
  - {name: Betz limit, model: betz, diameter: 16 m, count: 6}
