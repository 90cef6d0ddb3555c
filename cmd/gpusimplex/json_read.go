package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"reflect"
	"strconv"
)

// whole is a whole number in JSON that is read. JSON has one kind of number, and other programs write 1 as 1.0 or 1e0.
type whole int

func (w *whole) UnmarshalJSON(text []byte) error {
	if string(text) == "null" {
		return nil
	}
	x, err := strconv.ParseFloat(string(text), 64)
	if err != nil || x != math.Trunc(x) || math.Abs(x) > 1<<53 {
		const longest = 40
		return &json.UnmarshalTypeError{Value: string(text[:min(len(text), longest)]), Type: reflect.TypeFor[whole]()}
	}
	*w = whole(x)
	return nil
}

// readJSON is json.Unmarshal with errors that speak of the text, and not of Go's types.
func readJSON(text []byte, value any) error {
	err := json.Unmarshal(text, value)
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		place := "the whole"
		if wrong.Field != "" {
			place = strconv.Quote(wrong.Field)
		}
		return fmt.Errorf("%s must be %s (found: %s)", place, jsonKind(wrong.Type), wrong.Value)
	}
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		if lines := bytes.Count(bytes.TrimRight(text[:syntax.Offset], "\n"), []byte("\n")); lines > 0 {
			return fmt.Errorf("line %d: %w", lines+1, err)
		}
	}
	return err
}

func jsonKind(t reflect.Type) string {
	switch t.Kind() {
	case reflect.Int:
		return "a whole number"
	case reflect.Float64:
		return "a finite number"
	case reflect.String:
		return "a string"
	case reflect.Slice:
		return "a list"
	}
	return "an object"
}
