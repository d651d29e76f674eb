\ A bakery plans one day's batches, for the most profit.
Maximize
 profit: 30 bread + 45 cake + 25 rolls
Subject To
 flour:  10 bread + 5 cake + 8 rolls <= 230
 oven:   bread + 2 cake + 0.5 rolls <= 29
 labour: bread + 3 cake + 1.5 rolls <= 45
Bounds
 bread >= 5
 cake <= 8
End
