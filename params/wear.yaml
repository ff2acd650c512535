# Which parts should be renewed, and when? Wear followed on measurement cards.
study: wear

# MADE-UP cards of contact strips on twelve locomotives; example:pad_card.csv is a wide card.
# Put your own file here: CSV, TSV, XLSX, XLS or ODS, relative to this file.
data: example:strip_cards.csv

limit: 12                      # the reading at which a part is worn out
# new: 30                      # the reading of a new part; estimated if left out

# Plain column names are guessed. Otherwise name them.
# columns:
#   part: [Locomotive, Pantograph]   # one column, or several that name the part's place together
#   time: Odometer (km)              # or an age, or a date; a wide card has these as headings
#   reading: Thickness (mm)
#   group: Material                  # each group gets a life of its own, and they are compared
#   date: Date                       # beside a distance: puts the answer on the calendar
#   remark: Notes                    # may say 'replaced' or 'scrapped' beside a reading
# time_kind: odometer                # or age (since fitting), or date
# reading_words: {renewed: [X]}      # words in place of a reading, beyond the usual ones
# `relkit check FILE --study wear` shows what would be guessed, and what is in doubt.

# inspection_interval: 7000    # to the next inspection; by default each place's usual gap
# monthly_usage: 7300          # the distance run in a month, if there are no dates to show it
periods: 12                    # months of renewals to forecast
# reference_group: Carbon

# For the `causes` block: the share of the distance in which a part works. These two pantographs
# work in turn. Set 1 for wheels and pads.
working_share: 0.5

confidence: 0.95               # two-sided, for all bounds
seed: 1
