package kkt

import (
	"cmp"
	"slices"
)

// graph is the pattern of a symmetric matrix without its diagonal.
type graph struct {
	starts []int
	index  []int32
}

func (g *graph) neighbours(v int32) []int32 { return g.index[g.starts[v]:g.starts[v+1]] }

const none = -1

// quotient is the state of a minimum-degree ordering. An eliminated node becomes an element, which stands for the
// clique of its neighbours. The degrees are the approximate ones of Amestoy, Davis and Duff, "An approximate minimum
// degree ordering algorithm" (1996), and nodes with the same neighbours are merged.
type quotient struct {
	nodes    [][]int32 // of a node: those next to it; of an element: those in it
	elements [][]int32 // of a node
	weight   []int32   // of a node: how many it stands for; zero once it is merged or eliminated
	size     []int32   // of an element: the weight of its nodes; zero once another has absorbed it
	degree   []int32
	burden   []int32 // of a node: what its entries in the tail add to its degree, for its place in the lists
	follower []int32 // the nodes that are merged into one form a ring

	head, next, previous []int32 // the lists of nodes by degree
	least                int32

	mark    []int32
	stamp   int32
	outside []int32 // of an element that is marked: its weight outside the newest
	hashes  []hashed
	storage []int32
}

type hashed struct{ hash, node int32 }

// minimumDegree returns the nodes that are not skipped, in an order that keeps the factor sparse. The others count only
// through the burdens, which it changes: a node takes on that of an eliminated neighbour if it is greater.
func minimumDegree(g *graph, skipped []bool, burden []int32, stopped func() bool) (order []int32) {
	order = make([]int32, 0, len(skipped))
	var rest []int32
	for v := range int32(len(skipped)) {
		if skipped[v] {
			continue
		}
		if slices.ContainsFunc(g.neighbours(v), func(u int32) bool { return !skipped[u] }) {
			rest = append(rest, v)
		} else {
			order = append(order, v)
		}
	}
	if len(rest) == 0 {
		return order
	}
	q := newQuotient(g, skipped, rest, burden)
	for left, steps := int32(len(rest)), 1; left > 0; steps++ {
		if steps%1024 == 0 && stopped() {
			return nil
		}
		for q.head[q.least] == none {
			q.least++
		}
		pivot := q.head[q.least]
		left -= q.eliminate(pivot, left)
		for v, more := pivot, true; more; v, more = q.follower[v], q.follower[v] != pivot {
			order = append(order, v)
		}
	}
	return order
}

func newQuotient(g *graph, skipped []bool, rest, burden []int32) *quotient {
	n := len(skipped)
	ints := func() []int32 { return make([]int32, n) }
	q := &quotient{
		nodes: make([][]int32, n), elements: make([][]int32, n), weight: ints(), size: ints(), degree: ints(),
		burden: burden, follower: ints(), next: ints(), previous: ints(), mark: ints(), outside: ints(),
		head: slices.Repeat([]int32{none}, len(rest)+1+int(slices.Max(burden))),
	}
	for _, v := range slices.Backward(rest) {
		list := q.take(len(g.neighbours(v)))
		for _, u := range g.neighbours(v) {
			if !skipped[u] {
				list = append(list, u)
			}
		}
		q.nodes[v], q.elements[v], q.weight[v], q.follower[v] = list, q.take(len(list)), 1, v
		q.list(v, int32(len(list)))
	}
	return q
}

// take returns an empty list with some room.
func (q *quotient) take(room int) []int32 {
	if room > len(q.storage) {
		q.storage = make([]int32, max(room, 1<<14))
	}
	list := q.storage[:0:room]
	q.storage = q.storage[room:]
	return list
}

func (q *quotient) list(v, degree int32) {
	key := degree + q.burden[v]
	first := q.head[key]
	if q.head[key], q.next[v], q.previous[v] = v, first, none; first != none {
		q.previous[first] = v
	}
	q.degree[v], q.least = degree, min(q.least, key)
}

func (q *quotient) unlist(v int32) {
	before, after := q.previous[v], q.next[v]
	if before == none {
		q.head[q.degree[v]+q.burden[v]] = after
	} else {
		q.next[before] = after
	}
	if after != none {
		q.previous[after] = before
	}
}

// merge makes u follow v wherever that goes.
func (q *quotient) merge(v, u int32) {
	q.follower[v], q.follower[u] = q.follower[u], q.follower[v]
	q.weight[u], q.nodes[u], q.elements[u] = 0, nil, nil
}

// eliminate turns a node into an element, and returns the weight that went with it.
func (q *quotient) eliminate(pivot, left int32) (gone int32) {
	q.unlist(pivot)
	gone, q.weight[pivot] = q.weight[pivot], 0
	clique, size := q.gather(pivot)
	for _, v := range clique {
		for _, e := range q.elements[v] {
			if q.mark[e] != q.stamp {
				q.mark[e], q.outside[e] = q.stamp, q.size[e]
			}
			q.outside[e] -= q.weight[v]
		}
	}
	q.hashes = q.hashes[:0]
	for _, v := range clique {
		if degree, hash := q.prune(v); degree > 0 {
			q.elements[v], q.degree[v] = append(q.elements[v], pivot), min(q.degree[v], degree)
			q.hashes = append(q.hashes, hashed{hash, v})
		} else { // it has no neighbour outside the clique, so it adds no fill now
			gone, size = gone+q.weight[v], size-q.weight[v]
			q.merge(pivot, v)
		}
	}
	q.mergeAlike()
	clique = slices.DeleteFunc(clique, func(v int32) bool { return q.weight[v] == 0 })
	for _, v := range clique {
		q.burden[v] = max(q.burden[v], q.burden[pivot])
		q.list(v, min(q.degree[v]+size, left-gone)-q.weight[v])
	}
	q.nodes[pivot], q.elements[pivot], q.size[pivot] = clique, nil, size
	return gone
}

// gather marks and returns all nodes next to the pivot, with their weight. It absorbs the pivot's elements.
func (q *quotient) gather(pivot int32) (clique []int32, size int32) {
	q.stamp++
	clique = q.take(int(q.degree[pivot]))
	add := func(nodes []int32) {
		for _, v := range nodes {
			if q.weight[v] > 0 && q.mark[v] != q.stamp {
				q.mark[v], clique, size = q.stamp, append(clique, v), size+q.weight[v]
				q.unlist(v)
			}
		}
	}
	add(q.nodes[pivot])
	for _, e := range q.elements[pivot] {
		add(q.nodes[e])
		q.nodes[e], q.size[e] = nil, 0
	}
	return clique, size
}

// prune drops from a node's lists what the new clique covers, and returns its degree outside that.
func (q *quotient) prune(v int32) (degree, hash int32) {
	elements, nodes := q.elements[v][:0], q.nodes[v][:0]
	for _, e := range q.elements[v] {
		if q.outside[e] > 0 {
			elements, degree, hash = append(elements, e), min(degree+q.outside[e], int32(len(q.mark))), hash+e
		} else {
			q.nodes[e], q.size[e] = nil, 0
		}
	}
	for _, u := range q.nodes[v] {
		if q.weight[u] > 0 && q.mark[u] != q.stamp {
			nodes, degree, hash = append(nodes, u), degree+q.weight[u], hash+u
		}
	}
	q.elements[v], q.nodes[v] = elements, nodes
	return degree, hash
}

// mergeAlike merges the nodes of the clique that have the same lists.
func (q *quotient) mergeAlike() {
	slices.SortFunc(q.hashes, func(a, b hashed) int {
		return cmp.Compare(int64(a.hash)<<32|int64(a.node), int64(b.hash)<<32|int64(b.node))
	})
	for k, first := range q.hashes {
		v := first.node
		if q.weight[v] == 0 || k+1 == len(q.hashes) || q.hashes[k+1].hash != first.hash {
			continue
		}
		q.stamp++
		for _, list := range [...][]int32{q.nodes[v], q.elements[v]} {
			for _, u := range list {
				q.mark[u] = q.stamp
			}
		}
		differs := func(u int32) bool { return q.mark[u] != q.stamp }
		for _, other := range q.hashes[k+1:] {
			u := other.node
			if other.hash != first.hash {
				break
			}
			if q.weight[u] > 0 && len(q.nodes[u]) == len(q.nodes[v]) && len(q.elements[u]) == len(q.elements[v]) &&
				!slices.ContainsFunc(q.nodes[u], differs) && !slices.ContainsFunc(q.elements[u], differs) {
				q.weight[v] += q.weight[u]
				q.merge(v, u)
			}
		}
	}
}
