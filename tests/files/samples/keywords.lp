Minimize
 st: max + 2 end + 3 bounds + 4 gen + 5 free + 6 flow[a,-1]
Subject To
 bounds: gen + max >= 1
 end - bounds =< 2
 1st-row: 2 * free + 1.5D+1 gen => 3D0
Bounds
 end <= 4
 free free
 gen = 1
Generals
 gen
 end
End
