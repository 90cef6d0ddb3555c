Minimize
 cost: x + 2 y
Subject To
 least: x + y >= 10
 most: x + 2 y <= 4
End
