MAX
 0 bare + 0 floor + 0 ceiling + 0 real + 0 flag + 0 count
S.T.
 cap: bare + floor + ceiling + real + flag + count < +inf
BOUNDS
 floor >= 2
 5 >= ceiling
 9 >= count >= -2
 flag free
GENERALS
 floor ceiling count
BINARIES
 bare
 flag
SEMI-CONTINUOUS
END
