NAME bakery
OBJSENSE MIN
OBJNAME cost
ROWS
 N memo
 N cost
 L oven
 G café
 E mix
COLUMNS
 rye_loaf cost 2 oven 1
 rye_loaf café 1 memo 99 $ memo is dropped
 bun cost -3 oven 0.5
 bun mix 1
 thé mix -1 café 25e-2
 rye_loaf oven .5 * a repeated term, away from its column
RHS
 rhs oven 10 café 2
 rhs cost -7
RANGES
 rng mix 4
BOUNDS
 UP bnd rye_loaf 6
 LO bnd thé -1
 UP bnd thé 3
ENDATA
