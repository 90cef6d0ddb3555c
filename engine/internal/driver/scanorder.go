package driver

import "github.com/gpusimplex/gpusimplex/engine/internal/lp"

// ScanOrder is the order in which a rule looks at the variables, and how that moves on. The rules that look at all
// at once give every variable the same rank.
type ScanOrder struct {
	Rule   lp.Rule
	Count  int // of variables
	First  int // the size of a segment at the start
	Size   int // and now
	Cursor int // the variable at which the search starts; -1 before the first pivot of LeastRecent
}

// NewScanOrder returns the order at the start.
func NewScanOrder(settings Settings, variables int) ScanOrder {
	t := ScanOrder{Rule: settings.Rule, Count: variables, First: settings.Segment, Size: settings.Segment}
	if t.Rule == lp.LeastRecent {
		t.Cursor = -1
	}
	return t
}

// Rank returns how early the rule looks at a variable.
func (t *ScanOrder) Rank(v int) int {
	switch t.Rule {
	case lp.Bland:
		return v
	case lp.LeastRecent:
		if t.Cursor >= 0 {
			return (v - t.Cursor + t.Count) % t.Count
		}
	case lp.Partial:
		segments := (t.Count + t.Size - 1) / t.Size
		return (v/t.Size - t.Cursor/t.Size + segments) % segments
	case lp.PartialDynamic:
		return (v - t.Cursor + t.Count) % t.Count / t.Size
	}
	return 0
}

// Advance moves on after variable v has entered or flipped.
func (t *ScanOrder) Advance(v int) {
	switch t.Rule {
	case lp.LeastRecent:
		t.Cursor = (v + 1) % t.Count
	case lp.Partial:
		if t.Cursor = (v/t.Size + 1) * t.Size; t.Cursor >= t.Count {
			t.Cursor = 0
		}
	case lp.PartialDynamic:
		rank := t.Rank(v)
		t.Cursor = (t.Cursor + min((rank+1)*t.Size, t.Count)) % t.Count
		if rank > 0 {
			t.Size = min(2*t.Size, t.Count)
		} else {
			t.Size = max(t.Size/2, t.First/4, 1)
		}
	}
}
