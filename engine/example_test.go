package engine_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/host/model"
)

// A workshop makes chairs and tables from limited timber and hours.
func ExampleSolve() {
	p := &model.Problem{
		Maximize: true,
		Cost:     []float64{45, 80},
		A: mat.NewDense(2, 2, []float64{
			5, 20, // timber
			10, 15, // hours
		}),
		RowUpper: []float64{400, 450},
	}
	result, err := engine.Solve(context.Background(), p, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: make %.0f for a profit of %.0f\n", result.Status, result.X, result.Objective)
	fmt.Printf("one more unit of timber, or hour, is worth %.0f\n", result.Duals)
	// Output:
	// optimal: make [24 14] for a profit of 2200
	// one more unit of timber, or hour, is worth [1 4]
}

// The dual of a quantile regression has a row for each coefficient and a boxed column for each observation. Its duals
// are the coefficients. The median fit passes over the outlier.
func ExampleSolve_quantileRegression() {
	const quantile = 0.5
	features := mat.NewDense(2, 7, []float64{
		1, 1, 1, 1, 1, 1, 1,
		0, 1, 2, 3, 4, 5, 6,
	})
	observed := []float64{1, 3, 5, 70, 9, 11, 13}
	result, err := engine.Solve(context.Background(), &model.Problem{
		Maximize: true, Cost: observed, A: features,
		RowLower: []float64{0, 0}, RowUpper: []float64{0, 0},
		Lower: slices.Repeat([]float64{quantile - 1}, 7), Upper: slices.Repeat([]float64{quantile}, 7),
	}, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("y = %.2f + %.2f t\n", result.Duals[0], result.Duals[1])
	// Output: y = 1.00 + 2.00 t
}

// In this rock, paper and scissors a win with rock pays double. The columns are the player's mix and the value of the
// game, which the payoff against each reply must reach.
func ExampleSolve_matrixGame() {
	inf := math.Inf(1)
	result, err := engine.Solve(context.Background(), &model.Problem{
		Maximize: true,
		Cost:     []float64{0, 0, 0, 1},
		Lower:    []float64{0, 0, 0, -inf},
		A: mat.NewDense(4, 4, []float64{
			0, 1, -2, -1, // against rock
			-1, 0, 1, -1, // against paper
			2, -1, 0, -1, // against scissors
			1, 1, 1, 0,
		}),
		RowLower: []float64{0, 0, 0, 1},
		RowUpper: []float64{inf, inf, inf, 1},
	}, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("rock, paper, scissors: %.2f\n", result.X[:3])
	// Output: rock, paper, scissors: [0.25 0.50 0.25]
}

// Column generation cuts rolls of width 100 into ordered widths. Each round adds the pattern that the duals value most,
// and solves again from the last basis.
func ExampleSolver_columnGeneration() {
	const roll = 100
	widths, orders := []int{45, 36, 31, 14}, []float64{97, 610, 395, 211}
	solver, err := engine.NewSolver(&model.Problem{
		Cost: []float64{1, 1, 1, 1}, A: mat.NewDiagDense(4, []float64{2, 2, 3, 7}), RowLower: orders,
	}, nil)
	if err != nil {
		log.Fatal(err)
	}
	defer solver.Close()
	for {
		result, err := solver.Solve(context.Background())
		if err != nil {
			log.Fatal(err)
		}
		pattern, worth := bestPattern(roll, widths, result.Duals)
		if worth < 1+1e-9 {
			fmt.Printf("%.2f rolls\n", result.Objective)
			return
		}
		if _, err := solver.AddColumn("", 1, pattern, 0, math.Inf(1)); err != nil {
			log.Fatal(err)
		}
	}
	// Output: 452.25 rolls
}

// bestPattern solves a small knapsack problem by trying every pattern.
func bestPattern(room int, widths []int, prices []float64) (pattern []float64, worth float64) {
	pattern = make([]float64, len(widths))
	for k, width := range widths {
		if width > room {
			continue
		}
		if rest, restWorth := bestPattern(room-width, widths, prices); restWorth+prices[k] > worth {
			rest[k]++
			pattern, worth = rest, restWorth+prices[k]
		}
	}
	return pattern, worth
}
