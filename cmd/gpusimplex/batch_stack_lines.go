package main

import (
	"bytes"
	"fmt"
	"strconv"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/host/model"
)

// stackLines makes the JSON of a chunk's LPs. Package json would take longer over a small LP than the solver does.
type stackLines struct {
	path   string
	stack  *engine.Stack
	result *engine.StackResult

	opening, common []byte // what all lines have before the status, and after the objective
}

func newStackLines(path string, relaxation bool, stack *engine.Stack, result *engine.StackResult) *stackLines {
	l := &stackLines{path: path, stack: stack, result: result}
	l.opening = fmt.Appendf(nil, `{"file":%s,"format_version":%d,"status":"`, quoted(path), formatVersion)
	l.common = fmt.Appendf(nil, `,"engine":"%s"`, result.Engine)
	if result.Device.Name != "" {
		l.common = fmt.Appendf(l.common, `,"device":%s`, quoted(result.Device.Name))
	}
	l.common = fmt.Appendf(l.common, `,"relaxation":%t,"iterations":`, relaxation)
	return l
}

func quoted(text string) []byte {
	var line bytes.Buffer
	_ = writeJSON(&line, text) // neither a string nor a buffer can fail
	return bytes.TrimSpace(line.Bytes())
}

// append adds the line of the chunk's LP k, which has the given index in its file.
func (l *stackLines) append(text []byte, k, index int) []byte {
	r, status := l.result, l.result.Status[k]
	text = append(append(text, l.opening...), status...)
	text = strconv.AppendInt(append(text, `","index":`...), int64(index), 10)
	if status == engine.Invalid {
		message := fmt.Sprintf("%s: LP %d: %v", l.path, index, l.stack.Problem(k).Validate())
		return fmt.Appendf(text, `,"message":%s}`+"\n", quoted(message))
	}
	if text = append(text, `,"objective":`...); status == model.Optimal {
		text = appendNumber(text, r.Objective[k])
	} else {
		text = append(text, "null"...)
	}
	text = strconv.AppendInt(append(text, l.common...), int64(r.Iterations[k]), 10)
	if status == model.Optimal {
		text = l.appendOptimum(text, k)
	}
	return append(text, "}\n"...)
}

func (l *stackLines) appendOptimum(text []byte, k int) []byte {
	r, m, n := l.result, l.stack.Rows, l.stack.Cols
	if r.SparseX == nil {
		text = appendList(append(text, `,"x":`...), r.X[k*n:][:n])
		text = appendList(append(text, `,"duals":`...), r.Duals[k*m:][:m])
	} else {
		text = appendNonzeros(append(text, `,"x":`...), r.SparseX[k])
		text = appendNonzeros(append(text, `,"duals":`...), r.SparseDuals[k])
	}
	if r.Bases != nil {
		text = appendStatuses(append(text, `,"basis":{"columns":`...), r.Bases[k].Columns)
		text = append(appendStatuses(append(text, `,"rows":`...), r.Bases[k].Rows), '}')
	}
	return text
}

// appendNonzeros adds an object whose keys are the indices.
func appendNonzeros(text []byte, entries []engine.Entry) []byte {
	text = append(text, '{')
	for k, e := range entries {
		if k > 0 {
			text = append(text, ',')
		}
		text = appendNumber(append(strconv.AppendInt(append(text, '"'), int64(e.Index), 10), `":`...), e.Value)
	}
	return append(text, '}')
}

func appendStatuses(text []byte, statuses []model.BasisStatus) []byte {
	text = append(text, '[')
	for k, status := range statuses {
		if k > 0 {
			text = append(text, ',')
		}
		text = append(append(append(text, '"'), status...), '"')
	}
	return append(text, ']')
}

func appendList(text []byte, values []float64) []byte {
	text = append(text, '[')
	for k, x := range values {
		if k > 0 {
			text = append(text, ',')
		}
		text = appendNumber(text, x)
	}
	return append(text, ']')
}

// appendNumber adds a finite number.
func appendNumber(text []byte, x float64) []byte {
	if x == 0 {
		return append(text, '0')
	}
	return strconv.AppendFloat(text, x, 'g', -1, 64)
}
