# A village on diesel beside a gauged river. All figures are synthetic.
name: Example village (synthetic)
kind: river
location: {latitude: 61.2, longitude: 10.4}
bed: gravel
discharge: {file: data/river_discharge.csv}
velocity:
  rating:
    points: [[60, 0.6], [150, 1.0], [330, 1.55], [700, 2.2], [1500, 3.0]]
    units: [m3/s, m/s]
  measured_at: depth_average
depth:
  rating:
    points: [[60, 2.2], [150, 2.7], [330, 3.4], [700, 4.7], [1500, 7.2]]
    units: [m3/s, m]
losses:
  downtime: 4%
  debris: {may: 10%, jun: 10%}
  cable: 3%
finance: {discount_rate: 7%, lifetime: 20, currency: EUR}
demand:
  load:
    mean: 15 kW
    hourly: [6, 5, 5, 5, 5, 6, 9, 12, 12, 11, 10, 10, 11, 10, 10, 10, 12, 15, 17, 17, 15, 12, 9, 7]
    monthly: [13, 12, 11, 10, 9, 8, 8, 8, 9, 10, 11, 13]
    timezone: Europe/Oslo
  diesel:
    rated_power: 40 kW
    fuel_price: 1.9
    idle_fuel: 0.033
    fuel_rate: 0.273
    min_load: 25%
    cost: {capital: 600 per kW, yearly: 0.03 per kW and hour}
  battery:
    cost: {capital: 600 per kWh, yearly: 10 per kWh}
turbines:
  - name: Axial
    model: hydrokinetic
    diameter: 1.8 m
    rotor_efficiency: 70%
    cut_in: 0.7 m/s
    rated_power: 5 kW
    support: {type: pile}
    cost: {capital: {units: 27000, cable and controls: 20000 per project}, yearly: 900}
    sweep:
      count: {from: 2, to: 20, steps: 10}
      demand.battery.capacity: {from: 0 kWh, to: 100 kWh, steps: 6}
