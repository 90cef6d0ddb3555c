package cpu

import (
	"math"
	"time"

	"github.com/gpusimplex/gpusimplex/engine/internal/driver"
	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
)

// Weigh implements driver.Engine.
func (e *Engine) Weigh() {
	started := time.Now()
	e.order = driver.NewScanOrder(e.settings, len(e.states))
	weight := e.priced.weight
	for k := range weight {
		weight[k] = 1
	}
	if e.settings.Gram {
		e.buildGram()
		for k := range weight {
			weight[k] += e.gram.stored.Col(k)[k]
		}
	} else if e.keepsEdges() {
		for at := 0; at < len(e.limited.variable) && !e.stopped(); at++ {
			for k, entry := range e.line(e.priced, at)[:len(weight)] {
				weight[k] += entry * entry
			}
		}
	}
	e.pricing.total += time.Since(started)
}

// exchangeWeighted makes the exchange and updates the rule's weights. Edge j becomes itself less v[j] times the chosen
// edge, where v is the term's factor along the priced side. The recurrences are those of Forrest and Goldfarb,
// "Steepest-edge simplex algorithms for linear programming" (1992), and for Devex those of Harris (1973).
func (e *Engine) exchangeWeighted(r, q int, column, row []float64) {
	at, weight := e.chosen.at, e.priced.weight
	e.pricing.start()
	var products []float64
	exact := weight[at]
	if e.keepsEdges() {
		products, exact = e.edgeProducts(at, [2][]float64{Columns: row, Rows: column}[e.limited.name])
	} else if e.settings.Inverse {
		e.revised.UpdateWeights(weight, r)
	}
	e.pricing.stop()

	v := e.exchange(r, q)

	e.pricing.start()
	switch {
	case e.keepsEdges():
		if !(math.Abs(weight[at]-exact) <= driver.WeightError*exact) {
			e.report.InexactWeights++
		}
		if e.settings.Gram {
			exact = weight[at] // an exact value among inexact products would make their errors grow at every pivot
		}
		weight[at], products[at] = 0, 0
		simd.Steepen(weight, products, v, exact/2)
	case e.settings.Rule == lp.Devex:
		weight[at] = 1
		updateDevex(weight, v, exact)
	}
	e.pricing.stop()
}

// edgeProducts returns the product of every edge with the chosen one, and the exact weight of that.
func (e *Engine) edgeProducts(at int, edge []float64) (products []float64, exact float64) {
	if e.settings.Gram {
		edge = e.stored.last(e.limited.name)
		return e.gram.take(at, e.stored.terms(e.priced.name)), 1 + simd.Dot(edge, edge)
	}
	edge, products = edge[:len(e.limited.variable)], e.priced.scratch
	clear(products)
	e.y.SubtractLines(products, e.priced.name, edge, nonzeros(e.limited.list, edge))
	simd.Scale(products, -1, 0)
	return products, 1 + simd.Dot(edge, edge)
}

// overrated gives the chosen row its exact weight, and reports whether that is so much more that another row may be
// better. Away from the slack basis the weights start at 1, and are corrected in this way. All of them may be far too
// small, so only a few rows are passed over for one pivot.
func (e *Engine) overrated(r int) bool {
	const mostPassedOver = 8
	kept := e.rows.weight[r]
	e.rows.weight[r] = e.revised.RowWeight()
	if e.passedOver++; 4*kept >= e.rows.weight[r] || e.passedOver > mostPassedOver {
		e.passedOver = 0
	}
	return e.passedOver > 0
}

func updateDevex(weight, v []float64, chosen float64) {
	if chosen > driver.DevexReset {
		for k := range weight {
			weight[k] = 1
		}
		return
	}
	simd.Devex(weight, v, chosen)
}
