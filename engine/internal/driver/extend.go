package driver

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gpusimplex/gpusimplex/engine/internal/extended"
	"github.com/gpusimplex/gpusimplex/host/model"
)

// The work that extended precision may take, in entries of its tableau. Each takes a few nanoseconds.
const (
	idleWork  = 1e6 // to remove what is within the tolerance
	exactWork = 1e8 // in whole numbers, where the work is that of as many entries
	quickWork = 3e8 // to settle a doubt, or to cut the rounds short
	mostWork  = 1e10
)

// affords reports whether so much work is likely to build the tableau of a model, which is seldom all filled.
func affords(work int64, rows, cols int) bool {
	return float64(rows)*float64(cols)*float64(min(rows, cols)+8) <= 4*float64(work)
}

// Confirm verifies an answer that the driver did not find, and checks a doubtful or small one in extended precision.
// The outcome has that answer or NumericalError, and never a better one.
func Confirm(ctx context.Context, p *model.Problem, answer model.Solution, config Config) Outcome {
	config.Trace = nil
	s := New(nil, config).newSolve(ctx)
	s.scale(p, false)
	s.setTolerances()
	if s.prove(answer) {
		given, work := s.outcome, int64(idleWork)
		if s.checker.Doubtful {
			work = quickWork
		}
		if s.extend(work); s.agree(answer, s.outcome.Solution.Status, s.outcome.Solution.Objective) {
			return given
		}
		if s.outcome.Failure == nil {
			s.outcome.Failure = fmt.Errorf("%s, which extended precision does not confirm", claim(answer))
		}
	}
	if s.outcome.Solution = answer; s.outcome.Failure != nil {
		s.outcome.Solution.Status, s.outcome.Solution.Farkas, s.outcome.Solution.Ray = model.NumericalError, nil, nil
	}
	return s.outcome
}

// extend goes on in extended precision from where the solve is, if that takes no more than the given work. An exact
// answer that verifies replaces whatever there was. One that float64 cannot prove still refutes a doubtful answer.
func (s *solve) extend(work int64) {
	bytes := extended.EntryBytes * int64(s.rows) * int64(s.cols)
	if work <= s.extended || s.err != nil || !affords(work, s.rows, s.cols) ||
		s.config.Memory > 0 && bytes > s.config.Memory {
		return
	}
	s.extended = work
	before, doubtful, dusty, from := s.outcome, s.checker.Doubtful, s.checker.Dusty, s.startingPoint()
	found, costs := false, s.model.Cost
	var exact *model.Solution
	var cause error
	for level, noise := range noiseLevels {
		m := s.extendedModel(costs)
		result := s.solveExtended(extended.Solve, m, from, noise, work)
		proved := result.Status.Answered() && s.proveExtended(result)
		if work = result.Work; level == 0 && work >= 0 {
			result, proved = s.insist(m, from, result, proved)
		}
		if proved {
			// A point within the tolerance is preferred to a slight conflict.
			if found = !before.Solution.Status.Answered() || s.widening() == nil; found {
				before.Solution, before.Residuals = s.outcome.Solution, s.outcome.Residuals
				doubtful, dusty = s.checker.Doubtful, false
			}
			break
		}
		// To be infeasible by too little to prove is no answer: the tolerance allows that.
		if exact == nil && (result.Status == model.Optimal || result.Status == model.Unbounded) {
			exact = &model.Solution{Status: result.Status, Objective: s.sense*result.Objective + s.problem.Offset}
			if cause = s.outcome.Failure; result.Status == model.Unbounded {
				costs = s.firmCosts(result.Prices)
			}
		}
		if work < 0 || exact != nil && before.Solution.Status.Answered() {
			break
		}
	}
	if work >= 0 {
		s.extended = mostWork // more would change nothing
	}
	s.outcome.Solution, s.outcome.Residuals, s.outcome.Failure = before.Solution, before.Residuals, before.Failure
	// A ray that only extended precision sees may be the rounding of the costs. A better optimum is not.
	doubtful = doubtful || dusty && exact != nil && exact.Status == model.Optimal
	switch answer := before.Solution; {
	case exact != nil && (!answer.Status.Answered() || doubtful && !s.agree(answer, exact.Status, exact.Objective)):
		s.outcome.Failure = fmt.Errorf("in extended precision %s, but float64 cannot prove it: %w", claim(*exact), cause)
		s.stop(model.NumericalError)
	case found:
		s.outcome.Failure = nil
		s.adopt(answer.Basis)
	case s.ctx.Err() != nil && (doubtful || !answer.Status.Answered()):
		s.over = false
		s.proceed()
	case s.outcome.Iterations >= s.config.Iterations && (doubtful || !answer.Status.Answered()):
		s.stop(model.IterationLimit)
	}
}

// firmCosts returns the costs, moved away from the missing bounds by less than the verifier counts as zero.
// That removes the rays that the rounding of the costs opened.
func (s *solve) firmCosts(prices []float64) []float64 {
	m := s.model
	costs := slices.Clone(m.Cost)
	meanPrice := floats.Norm(prices, 1) / float64(len(prices))
	for j := range costs {
		terms := meanPrice
		if j < m.A.Cols {
			terms = math.Abs(costs[j])
			for i, a := range m.A.Col(j) {
				terms += math.Abs(a * m.RowScale[i] * m.ColScale[j] * prices[i])
			}
		}
		if m.Upper[j] == inf {
			costs[j] += costShift * terms
		}
		if m.Lower[j] == -inf {
			costs[j] -= costShift * terms
		}
	}
	return costs
}

func claim(answer model.Solution) string {
	if answer.Status == model.Optimal {
		return fmt.Sprintf("the optimum is %.12g", answer.Objective)
	}
	return "the model is " + string(answer.Status)
}

// agree reports whether an answer has a status, and for Optimal an objective, as nearly as the tolerance asks.
func (s *solve) agree(answer model.Solution, status model.Status, objective float64) bool {
	return answer.Status == status && (status != model.Optimal ||
		math.Abs(answer.Objective-objective) <= s.config.Tolerances.Optimality*max(1, math.Abs(objective)))
}

// adopt gives the engine the basis of an answer, for the next solve to start from.
func (s *solve) adopt(b model.Basis) {
	if s.engine != nil {
		_, err := s.install(s.states(&b))
		s.check(err)
	}
}
