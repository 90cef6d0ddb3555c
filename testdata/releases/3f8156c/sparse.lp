Minimize
 cost: 1 x0 + 2 x1 + 3 x2 + 4 x3 + 5 x4 + 6 x5 + 7 x6 + 8 x7
Subject To
 r0: x0 >= 2
 r1: x1 >= 3
 r2: x2 >= 4
 r3: x3 >= 5
 r4: x4 >= 6
 r5: x5 >= 7
 r6: x6 >= 8
 r7: x7 >= 9
End
