# How available is a fleet with spare vehicles and repair crews?
study: reserves

# The SM48 locomotive, per hour, from Maciejczyk and Zdziennicki.
failure_rate: 0.0026           # or, in its place, mtbf: 386
repair_rate: 0.175             # or, in its place, mttr: 5.7
time_unit: hour                # hour, day, week or year: the unit of every time and rate

# Fleets for which to compare no reserve, one hot spare and one cold spare, with one crew.
fleet_sizes: [2, 3, 4, 5, 6, 7, 8, 9, 10]

# Your own system. These figures, and those below, are illustrative.
design:
  required: 20                 # up while at least this many vehicles are sound
  spares: 3
  crews: 2                     # repairs that can go on at once
  standby_factor: 0.5          # a waiting spare's share of the failure rate: 0 cold, 1 hot
  failures_while_down: true    # the sound vehicles go on working during an outage

# The chance of getting through this long with no outage.
# mission_time: 720

# The cheapest spares and crews for a target. Give both costs for the same span, such as a year.
# cheapest_mix: {target: 0.9999, spare_cost: 150000, crew_cost: 90000}

# States and rates of your own. lambda and mu stand for the two rates above.
# chain:
#   rates:
#     sound: {worn: lambda}
#     worn: {sound: 1/inspection, failed: 4*lambda}
#     failed: {sound: mu}
#   values: {inspection: 72}
#   start: sound
#   down: [failed]
#   times: [24, 168]
