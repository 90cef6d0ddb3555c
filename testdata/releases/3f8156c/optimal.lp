Maximize
 profit: 3 x + 2 y - z + 5 w + 1
Subject To
 wood: x + y + w <= 10
 hours: x + 3 y - z <= 30
 link: x - y + z = 1
Bounds
 w <= 2
 z free
 x <= 7
Generals
 w
End
