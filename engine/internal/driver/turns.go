package driver

// Turns is the order in which a rule looks at the variables, and how that moves on. The rules that do not take turns
// give every variable the same rank.
type Turns struct {
	Rule   Rule
	Count  int // of variables
	First  int // the size of a segment at the start
	Size   int // and now
	Cursor int // the variable at which the search starts; -1 before the first pivot of LeastRecent
}

// NewTurns returns the order at the start.
func NewTurns(settings Settings, variables int) Turns {
	t := Turns{Rule: settings.Rule, Count: variables, First: settings.Segment, Size: settings.Segment}
	if t.Rule == LeastRecent {
		t.Cursor = -1
	}
	return t
}

// Rank returns when a variable's turn comes.
func (t *Turns) Rank(v int) int {
	switch t.Rule {
	case Bland:
		return v
	case LeastRecent:
		if t.Cursor >= 0 {
			return (v - t.Cursor + t.Count) % t.Count
		}
	case Partial:
		segments := (t.Count + t.Size - 1) / t.Size
		return (v/t.Size - t.Cursor/t.Size + segments) % segments
	case PartialDynamic:
		return (v - t.Cursor + t.Count) % t.Count / t.Size
	}
	return 0
}

// Advance moves on after variable v has entered or flipped.
func (t *Turns) Advance(v int) {
	switch t.Rule {
	case LeastRecent:
		t.Cursor = (v + 1) % t.Count
	case Partial:
		if t.Cursor = (v/t.Size + 1) * t.Size; t.Cursor >= t.Count {
			t.Cursor = 0
		}
	case PartialDynamic:
		rank := t.Rank(v)
		t.Cursor = (t.Cursor + min((rank+1)*t.Size, t.Count)) % t.Count
		if rank > 0 {
			t.Size = min(2*t.Size, t.Count)
		} else {
			t.Size = max(t.Size/2, t.First/4, 1)
		}
	}
}
