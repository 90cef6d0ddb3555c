package main

import (
	"fmt"
	"go/token"
	"go/types"
	"math"
	"slices"
	"strings"
)

// The registers, by number. Each kernel takes them in order, and a scope gives back what it took.
type (
	scalar int
	vector int
)

// Go and the systems keep some general registers from R16 on for themselves.
const scalars, vectors = 16, 32

const vectorBytes = 16

// function is the kernel under way.
type function struct {
	declaration string
	offsets     map[string]int // of the parameters and the results
	text        strings.Builder
	scalars     scalar
	vectors     vector
	labels      int
}

var current *function

// begin starts a kernel. Its frame is laid out as Go's ABI0 has it, which go vet checks.
func begin(name, signature string) {
	current = &function{declaration: "func " + name + signature, offsets: map[string]int{}}
	parsed, err := types.Eval(token.NewFileSet(), nil, token.NoPos, "func"+signature)
	if err != nil {
		panic(err)
	}
	sizes, function, end := types.SizesFor("gc", "arm64"), parsed.Type.(*types.Signature), 0
	for _, tuple := range []*types.Tuple{function.Params(), function.Results()} {
		for k := range tuple.Len() {
			v := tuple.At(k)
			align := int(sizes.Alignof(v.Type()))
			if k == 0 {
				align = 8
			}
			end = (end + align - 1) / align * align
			current.offsets[v.Name()], end = end, end+int(sizes.Sizeof(v.Type()))
		}
	}
	fmt.Fprintf(&current.text, "\n// %s\nTEXT ·%s(SB), NOSPLIT, $0-%d\n", current.declaration, name, end)
}

func emit(format string, args ...any) { fmt.Fprintf(&current.text, "\t"+format+"\n", args...) }

func newLabel(name string) string {
	current.labels++
	return fmt.Sprint(name, current.labels)
}

func place(label string) { fmt.Fprintf(&current.text, "\n%s:\n", label) }

func newScalar() scalar {
	if current.scalars++; current.scalars > scalars {
		panic("out of general registers in " + current.declaration)
	}
	return current.scalars - 1
}

func newVector() vector {
	if current.vectors++; current.vectors > vectors {
		panic("out of vector registers in " + current.declaration)
	}
	return current.vectors - 1
}

func scope(body func()) {
	scalars, vectors := current.scalars, current.vectors
	body()
	current.scalars, current.vectors = scalars, vectors
}

// several returns what so many calls give.
func several[T any](count int, one func() T) (all []T) {
	for range count {
		all = append(all, one())
	}
	return all
}

func zeros(count int) []vector { return several(count, func() vector { return zero.of() }) }

// argument returns the place in the frame of a parameter or a result, or of a part of it.
func argument(name, part string, offset int) string {
	at, known := current.offsets[name]
	if !known {
		panic("no " + name + " in " + current.declaration)
	}
	return fmt.Sprintf("%s%s+%d(FP)", name, part, at+offset)
}

// word returns a general register with the value of an operand.
func word(format string, args ...any) scalar {
	r := newScalar()
	emit("MOVD %s, R%d", fmt.Sprintf(format, args...), r)
	return r
}

func integer(name string) scalar { return word("%s", argument(name, "", 0)) }

func base(name string) scalar { return word("%s", argument(name, "_base", 0)) }

func length(name string) scalar { return word("%s", argument(name, "_len", 8)) }

func copyOf(r scalar) scalar { return word("R%d", r) }

// beyond returns a pointer so many float64 after another.
func beyond(pointer, entries scalar) scalar {
	r := newScalar()
	emit("ADD R%d<<3, R%d, R%d", entries, pointer, r)
	return r
}

func skip(pointer, entries scalar) { emit("ADD R%d<<3, R%d", entries, pointer) }

func advance(r scalar, by int) { emit("ADD $%d, R%d", by, r) }

// everywhere returns a vector with the 64 bits of an operand in both lanes.
func everywhere(format string, args ...any) vector {
	v := newVector()
	scope(func() { emit("VDUP R%d, V%d.D2", word(format, args...), v) })
	return v
}

func broadcast(name string) vector { return everywhere("%s", argument(name, "", 0)) }

func constant(x float64) vector { return everywhere("$%#x", math.Float64bits(x)) }

func copied(v vector) vector {
	other := newVector()
	emit("VMOV V%d.B16, V%d.B16", v, other)
	return other
}

// next returns the float64 at a pointer in both lanes, and moves the pointer on.
func next(pointer scalar) vector {
	v := newVector()
	emit("VLD1R.P 8(R%d), [V%d.D2]", pointer, v)
	return v
}

// result returns the lower float64 of a vector from the kernel.
func result(name string, v vector) { emit("FMOVD F%d, %s", v, argument(name, "", 0)) }

// address is so many bytes after a pointer.
type address struct {
	pointer scalar
	offset  int
}

func (a address) String() string { return fmt.Sprintf("%d(R%d)", a.offset, a.pointer) }

func load(from address) vector {
	v := newVector()
	emit("FMOVQ %v, F%d", from, v)
	return v
}

func store(v vector, to address) { emit("FMOVQ F%d, %v", v, to) }

// loadAll loads consecutive vectors, two to an instruction.
func loadAll(from address, count int) []vector {
	all := several(count&^1, newVector)
	for k := 0; k < len(all); k, from.offset = k+2, from.offset+2*vectorBytes {
		emit("FLDPQ %v, (F%d, F%d)", from, all[k], all[k+1])
	}
	if len(all) < count {
		all = append(all, load(from))
	}
	return all
}

func prefetch(at address) { emit("PRFM %v, PLDL1KEEP", at) }

// repeat runs body once for each step in a positive count, which it leaves as it is.
func repeat(count scalar, step int, body func()) {
	scope(func() {
		left, again := copyOf(count), newLabel("loop")
		place(again)
		body()
		emit("SUBS $%d, R%d", step, left)
		emit("BGT %s", again)
	})
}

// element addresses the current vector of a slice.
type element func(slice scalar) address

// loop runs body on each vector of some slices, so many in a turn, and tells it which of those it is. The count of
// entries is a positive multiple of those in a turn. The pointers that body addresses end up after their slices.
func loop(count scalar, lanes, inTurn int, body func(at element, k int)) {
	repeat(count, lanes*inTurn, func() {
		var used []scalar
		for k := range inTurn {
			at := func(slice scalar) address {
				if !slices.Contains(used, slice) {
					used = append(used, slice)
				}
				return address{slice, k * vectorBytes}
			}
			scope(func() { body(at, k) })
		}
		for _, slice := range used {
			advance(slice, inTurn*vectorBytes)
		}
	})
}
