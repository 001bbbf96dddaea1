Route #1: 3 7
Route #2: 11 5
Cost 27.1890430277
