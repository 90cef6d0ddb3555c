package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
)

// ratesValue is a flag that takes NAME=RATE, several with commas, and may be repeated.
type ratesValue []rate

type rate struct {
	name  string
	value float64
}

// firstRate ends at the first comma after an equals sign, since a name may hold commas.
var firstRate = regexp.MustCompile(`^(.+?)=([^=,]*)(?:,|$)`)

func (r *ratesValue) Set(text string) error {
	for first := true; first || text != ""; first = false {
		found := firstRate.FindStringSubmatch(text)
		if found == nil {
			return errors.New("give names with rates, as in chairs=10,tables=-0.5")
		}
		name := strings.TrimSpace(found[1])
		value, err := strconv.ParseFloat(strings.TrimSpace(found[2]), 64)
		if err != nil || math.IsInf(value, 0) || math.IsNaN(value) {
			return fmt.Errorf("the rate of %q must be a finite number, not %q", name, found[2])
		}
		*r, text = append(*r, rate{name, value}), text[len(found[0]):]
	}
	return nil
}

func (*ratesValue) String() string { return "" }

func (*ratesValue) Type() string { return "name=rate" }

// lines are the rows or the columns of a model.
type lines struct {
	kind   string
	count  int
	name   func(int) string
	bounds func(int) (lower, upper float64)
	places map[string]int
}

func linesOf(p *model.Problem) (rows, columns lines) {
	m, n := p.Dims()
	rows = lines{"row", m, p.RowName, p.RowBounds, map[string]int{}}
	columns = lines{"column", n, p.ColumnName, p.ColumnBounds, map[string]int{}}
	for _, l := range []lines{rows, columns} {
		for k := range l.count {
			l.places[l.name(k)] = k
		}
	}
	return rows, columns
}

// find returns the place of a name. The lines across tell a likely mistake.
func (l lines) find(name string, across lines) (int, error) {
	if k, found := l.places[name]; found {
		return k, nil
	}
	if _, found := across.places[name]; found {
		return 0, usagef("%q is a %s, and not a %s", name, across.kind, l.kind)
	}
	return 0, usagef("the model has no %s %q", l.kind, name)
}

// fromRates returns the direction that the flags name.
func fromRates(p *model.Problem, cost, rhs, rowLower, rowUpper ratesValue) (d engine.Direction, _ error) {
	rows, columns := linesOf(p)
	if len(cost) > 0 {
		d.Cost = make([]float64, columns.count)
	} else {
		d.RowLower, d.RowUpper = make([]float64, rows.count), make([]float64, rows.count)
	}
	set := func(place *float64, r rate) error {
		if *place != 0 {
			return usagef("%q is given two rates", r.name)
		}
		*place = r.value
		return nil
	}
	for _, r := range cost {
		j, err := columns.find(r.name, rows)
		if err != nil {
			return d, err
		}
		if err := set(&d.Cost[j], r); err != nil {
			return d, err
		}
	}
	for _, given := range []struct {
		rates        ratesValue
		what         string
		lower, upper bool
	}{{rhs, "bound", true, true}, {rowLower, "lower bound", true, false}, {rowUpper, "upper bound", false, true}} {
		for _, r := range given.rates {
			i, err := rows.find(r.name, columns)
			if err != nil {
				return d, err
			}
			lower, upper := rows.bounds(i)
			movesLower, movesUpper := given.lower && !math.IsInf(lower, 0), given.upper && !math.IsInf(upper, 0)
			if !movesLower && !movesUpper {
				return d, usagef("row %q has no %s to move", r.name, given.what)
			}
			if movesLower {
				err = set(&d.RowLower[i], r)
			}
			if movesUpper {
				err = cmp.Or(err, set(&d.RowUpper[i], r))
			}
			if err != nil {
				return d, err
			}
		}
	}
	return d, nil
}

// placesIn returns where the target has each of the lines.
func (l lines) placesIn(target lines) ([]int, error) {
	places := make([]int, l.count)
	for k := range places {
		found := false
		if places[k], found = target.places[l.name(k)]; !found {
			return nil, fmt.Errorf("it has no %s %q", l.kind, l.name(k))
		}
	}
	for k := range target.count {
		if _, found := l.places[target.name(k)]; !found {
			return nil, fmt.Errorf("it has the further %s %q", l.kind, target.name(k))
		}
	}
	return places, nil
}

// towards returns the direction in which p becomes the target at t = 1. Their lines are matched by name.
func towards(p, target *model.Problem) (d engine.Direction, _ error) {
	rows, columns := linesOf(p)
	theirRows, theirColumns := linesOf(target)
	rowAt, badRows := rows.placesIn(theirRows)
	columnAt, badColumns := columns.placesIn(theirColumns)
	if err := cmp.Or(badColumns, badRows); err != nil {
		return d, err
	}
	if p.Maximize != target.Maximize || p.Offset != target.Offset {
		return d, errors.New("its objective has another sense or constant")
	}
	cost, lower, upper := make([]float64, columns.count), make([]float64, rows.count), make([]float64, rows.count)
	a, b := colmajor.View(p.A, rows.count, columns.count), colmajor.View(target.A, rows.count, columns.count)
	difference := make([]float64, rows.count) // by the rows of the target
	for j, at := range columnAt {
		least, most := columns.bounds(j)
		if theirLeast, theirMost := theirColumns.bounds(at); least != theirLeast || most != theirMost {
			return d, fmt.Errorf("column %q has other bounds there, and those cannot move", columns.name(j))
		}
		for i, x := range b.Col(at).All() {
			difference[i] = x
		}
		unlike := -1
		for i, x := range a.Col(j).All() {
			if difference[rowAt[i]] -= x; difference[rowAt[i]] != 0 {
				unlike = rowAt[i]
			}
		}
		for i := range b.Col(at).All() {
			if difference[i] != 0 {
				unlike = i
			}
		}
		if unlike >= 0 {
			return d, fmt.Errorf("column %q has another coefficient in row %q, and those cannot move",
				columns.name(j), theirRows.name(unlike))
		}
		cost[j] = target.Cost[at] - p.Cost[j]
	}
	for i, at := range rowAt {
		least, most := rows.bounds(i)
		theirLeast, theirMost := theirRows.bounds(at)
		if lower[i], upper[i] = gain(least, theirLeast), gain(most, theirMost); math.IsInf(lower[i], 0) ||
			math.IsInf(upper[i], 0) {
			return d, fmt.Errorf("row %q has a bound in only one of the models", rows.name(i))
		}
	}
	moves := func(rates ...[]float64) bool {
		return slices.ContainsFunc(slices.Concat(rates...), func(x float64) bool { return x != 0 })
	}
	switch costs, bounds := moves(cost), moves(lower, upper); {
	case costs && bounds:
		return d, errors.New("both its costs and its right-hand sides differ, and a path moves only one of the two")
	case costs:
		return engine.Direction{Cost: cost}, nil
	case bounds:
		return engine.Direction{RowLower: lower, RowUpper: upper}, nil
	}
	return d, errors.New("it is the same model")
}

// gain is zero where both bounds are infinite.
func gain(from, to float64) float64 {
	if from == to {
		return 0
	}
	return to - from
}
