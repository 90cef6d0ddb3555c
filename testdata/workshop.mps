* A furniture workshop plans one week: how many of each piece earn the most
* from the timber, the bench hours and the finishing hours that it has?
NAME          WORKSHOP
OBJSENSE
    MAX
ROWS
 N  profit
 L  timber
 L  bench
 L  finish
 G  sets
COLUMNS
    chairs    profit    45             timber    5
    chairs    bench     2              finish    1
    chairs    sets      1
    tables    profit    200            timber    20
    tables    bench     5              finish    4
    tables    sets      -4
    desks     profit    150            timber    15
    desks     bench     8              finish    2
    shelves   profit    60             timber    10
    shelves   bench     2              finish    1
RHS
    limits    timber    1000           bench     400
    limits    finish    170
BOUNDS
 UP market    desks     20
ENDATA
