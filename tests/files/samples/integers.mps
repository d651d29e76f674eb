*SENSE:Minimize
NAME
ROWS
 N  obj
 L  cap
COLUMNS
    M1        'MARKER'                 'INTORG'
    bare      cap       1
    floor     cap       1
    ceiling   cap       1
    M2        'MARKER'                 'INTEND'
    real      cap       1
    flag      cap       1
    count     cap       1
RHS
    RHS       cap       1e30
BOUNDS
 LO BND       floor     2
 UP BND       ceiling   5
 BV BND       flag
 LI BND       count     -2
 UI BND       count     9
ENDATA
