# Four wet months of a site's own speeds, rated against twelve years of a gauge. All figures are synthetic.
name: Measured speeds and a gauge (synthetic)
kind: river
depth: 3.5 m
bed: gravel
velocity: {file: data/own_speeds.csv}
discharge: {file: data/river_discharge.csv}
losses: {downtime: 4%}
turbines:
  - {name: Axial, model: hydrokinetic, diameter: 1.8 m, cut_in: 0.7 m/s, rated_power: 5 kW, support: {type: pile}}
