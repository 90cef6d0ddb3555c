Minimize
 cost: x +
