* Fixed columns: blanks inside names, continued columns, no set names, a sequence number.
NAME          TWO WORDS
ROWS
 N  NET COST  $ in euros
 L  OVEN 1
 G  CAFÉ 2
 E  MIX
COLUMNS
    RYE LOAF  NET COST            2.   OVEN 1             1.5           00000010
              CAFÉ 2              1.   $ delivered daily
    BUN       NET COST           -3.   OVEN 1              .5
              MIX                 1.
    THÉ       MIX                -1.   CAFÉ 2          2.5D-1
RHS
              OVEN 1             10.   CAFÉ 2              2.
              NET COST           -7.
RANGES
              MIX                 4.
BOUNDS
 UP           RYE LOAF            6.
 LO           THÉ                -1.
 UP           THÉ                 3.
ENDATA
