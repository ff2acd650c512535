# How many failures follow a repair, and where should the workshop look?
study: failure_log

# One row a failure: CSV, TSV, XLSX, XLS or ODS, or a list of files.
# The example is simulated: 40 buses over two years.
data: example:bus_log.csv

# Plain column names are guessed. Name those that are not:
# columns: {vehicle: Bus, time: Reported, subsystem: Fault group, mileage: Odometer}
# Work orders may add: order, job, released, cost, downtime, count and group.
# `relkit check FILE` shows what would be guessed, and what is in doubt.

# job_words: {failure: [PM01], planned: [PM02], ignore: [Wash]}
# register: fleet.csv              # the vehicles, with their classes and dates in service
# ignore_columns: [Shift]          # columns that have no bearing
# subsystems: [Doors, Engine]      # by default, all
# keep_rows: {Depot: [North]}      # drop_rows is written alike
# unknown_vehicles: ["0"]          # entries that stand for no vehicle
# duplicates: drop                 # identical rows are kept, with a warning, by default
# date_order: dmy                  # only if 03/04/2021 could be read either way
# observed_from: 2023-01-01        # by default, the first and last dates in the log
# observed_to: 2024-12-31
# in_service: first_to_last        # if vehicles joined or left, and the log does not say when

# The longest time from a failure to a secondary one, in the log's unit. By default the log chooses.
# cutoff: 7
# Events that come with use and that no repair causes. They narrow the range of the primary share.
# control: [Collision]

seed: 1
