package sift

// rank is a line with a score. The greater is the better.
type rank struct {
	line int32
	key  float64
}

// best moves so many of the best ranks to the front, in linear time, and returns them.
func best(ranks []rank, count int) []rank {
	count = max(0, min(count, len(ranks)))
	for low, high := 0, len(ranks)-1; low < count && count <= high; {
		pivot, i, j := ranks[(low+high)/2].key, low, high
		for i <= j {
			for ranks[i].key > pivot {
				i++
			}
			for ranks[j].key < pivot {
				j--
			}
			if i <= j {
				ranks[i], ranks[j] = ranks[j], ranks[i]
				i, j = i+1, j-1
			}
		}
		if count <= j {
			high = j
		} else {
			low = i
		}
	}
	return ranks[:count]
}
