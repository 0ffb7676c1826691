# Synthetic. A load, a battery and a loan, with a plugin's rotor, reader and section.
name: Ferry village
kind: river
depth: 5 m
bed: gravel
velocity: {file: logger.acme}
losses: {downtime: 4%}
finance:
  discount_rate: 6%
  lifetime: 10
  currency: EUR
  debt: {share: 50%, rate: 4%, years: 5}
demand:
  load: 6 kW
  diesel: {rated_power: 12 kW, fuel_price: 1.9, min_load: 25%}
  battery: {cost: {capital: 400 per kWh}}
report: {templates: templates}
turbines:
  - name: paddle
    model: acme_rotor
    diameter: 2.5 m
    rated_power: 5 kW
    control: stall
    cost: {capital: {rotor: 18000, works: 9000 per project}, yearly: 3%}
    sweep: {count: [1, 2], demand.battery.capacity: [0 kWh, 20 kWh]}
