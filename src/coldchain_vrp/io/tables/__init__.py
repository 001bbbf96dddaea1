"""Orders, fleets and matrices from tables, as people keep them.

Whatever in a table could change the plan is used, refused, or warned of by name.

Each part imports only those above it:

    vocabulary/   The words, as data: headers and cell words in TOML, units, groups of fields.
    sheets/       A file or a DataFrame as rows of cells.
    cells/        One cell as text, a number, a time, a date or a word.
    steps/        What any table goes through. Each step works on one `Table`.
    fleet.py      A table of trucks.
    matrices/     A table of distances or durations.
    orders/       A table of orders. Start at `reading.py`.

A table of orders is read in this order:

    1. Find the header, and each field's column   steps/layout, orders/columns
    2. Drop totals, and filter by row and day     steps/rows, steps/filters, orders/days
    3. Tell the depots' rows from the orders      orders/depots
    4. Read the figures and times                 steps/measures, steps/times, orders/plausibility
    5. Make each row an order                     orders/goods, windows, conditions, texts, doors
    6. Refuse every fault at once                 steps/table
    7. Warn of what was not read                  steps/doubts

To teach the reader a header or a word, add it to `vocabulary/*.toml`. No code need change.
"""
