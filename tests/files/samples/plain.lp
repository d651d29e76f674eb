\ The model of free.mps.
Minimize
 cost: 2 rye_loaf - 3 bun + 7
Subject To
 oven: rye_loaf + 0.5 bun
   + .5 rye_loaf <= 10
 café: rye_loaf + 25e-2 thé - 1 >= 1  \ a constant on the left
 mix: 0 <= bun - thé <= 4
Bounds
 rye_loaf <= 6
 -1 <= thé <= 3
End
