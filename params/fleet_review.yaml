# How is the fleet doing, what does it lose, and what should be looked into?
study: fleet_review

# Work orders or failures, read as failure_log reads them: params/failure_log.yaml has the keys.
# The three example files are made up: 60 buses over three years.
data: example:work_orders.csv

# Optional: a row for each vehicle, with its class, depot and dates in service.
register: example:fleet_register.csv
# Optional: the distance that each vehicle ran in each period, or its odometer readings.
distances: example:distances.csv
# distance_columns: {vehicle: Bus, period: Month, distance: Run}    # if they are not guessed

period: month                      # or quarter, four_weeks or year
target: 6500                       # between failures; in time, if no distance is known

# columns: {group: Depot}          # groups of vehicles to compare, if the log has them
# reference_group: Diesel 12 m     # by default, the one that ran most

# A modification: each vehicle's date from the register, and the failures that it should prevent.
register_columns: {modified: door kit fitted}
modification: {subsystems: [Doors]}
# Or one date, for all vehicles or for some:
# modification: {date: 2023-07-01, vehicles: ["102", "105", "3*"]}

# A supplier's promise. Choose its vehicles and period with keep_rows and observed_from.
contract: {mean_distance_between_failures: 5000, confidence: 0.9}

# forecast_horizon: 365            # in the log's unit
confidence: 0.95
seed: 1
