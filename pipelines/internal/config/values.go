package config

import (
	"encoding/json"
	"fmt"
	"reflect"
	"strconv"

	"github.com/zclconf/go-cty/cty"
)

// In expressions a stage is an object with an attribute for each of its tables,
// and one for itself that no table can be called. Each holds a TableAddress.
const selfAttribute = "."

var referenceType = cty.CapsuleWithOps("reference", reflect.TypeFor[TableAddress](), &cty.CapsuleOps{
	RawEquals: func(a, b any) bool { return *a.(*TableAddress) == *b.(*TableAddress) },
	GoString:  func(v any) string { return v.(*TableAddress).String() },
})

func stageValue(stage Address, tables []string) cty.Value {
	members := map[string]cty.Value{selfAttribute: cty.CapsuleVal(referenceType, &TableAddress{Stage: stage})}
	for _, table := range tables {
		members[table] = cty.CapsuleVal(referenceType, &TableAddress{stage, table})
	}
	return cty.ObjectVal(members)
}

// reference returns the stage or the table that v stands for.
func reference(v cty.Value) (TableAddress, bool) {
	if isMap(v) {
		v = v.AsValueMap()[selfAttribute]
	}
	if !is(v, referenceType) {
		return TableAddress{}, false
	}
	return *v.EncapsulatedValue().(*TableAddress), true
}

// expandedBlock returns the block with for_each whose stages v holds by key.
func expandedBlock(v cty.Value) (Address, bool) {
	if !isMap(v) {
		return Address{}, false
	}
	members := v.AsValueMap()
	for _, key := range sortedKeys(members) {
		if t, ok := reference(members[key]); ok && t.Stage.Key == key {
			return Address{Kind: t.Stage.Kind, Name: t.Stage.Name}, true
		}
	}
	return Address{}, false
}

func present(v cty.Value) bool { return v.IsKnown() && !v.IsNull() }

func is(v cty.Value, t cty.Type) bool { return present(v) && v.Type().Equals(t) }

func isList(v cty.Value) bool {
	return present(v) && (v.Type().IsTupleType() || v.Type().IsListType() || v.Type().IsSetType())
}

func isMap(v cty.Value) bool {
	return present(v) && (v.Type().IsObjectType() || v.Type().IsMapType())
}

// keyText returns a string or a number as a key.
func keyText(v cty.Value) (string, bool) {
	switch {
	case is(v, cty.String):
		return v.AsString(), true
	case is(v, cty.Number):
		return numberText(v), true
	}
	return "", false
}

func numberText(v cty.Value) string {
	if n, ok := between(v, -1<<63, 1<<63-1); ok {
		return strconv.FormatInt(n, 10)
	}
	return strconv.FormatFloat(float(v), 'g', -1, 64)
}

// describe names a value in a message.
func describe(v cty.Value) string {
	if t, ok := reference(v); ok {
		return t.String()
	}
	switch {
	case !present(v):
		return "null"
	case is(v, cty.String):
		return fmt.Sprintf("the text %.60q", v.AsString())
	case is(v, cty.Number):
		return numberText(v)
	case is(v, cty.Bool):
		return strconv.FormatBool(v.True())
	case isList(v):
		return "a list"
	}
	return "a map"
}

// toJSON encodes a known value. It fails if that holds a stage or a table.
func toJSON(v cty.Value) (json.RawMessage, error) {
	if t, ok := reference(v); ok {
		return nil, fmt.Errorf("%s is a reference, not a value", t)
	}
	var err error
	switch {
	case v.IsNull():
		return json.RawMessage("null"), nil
	case is(v, cty.Number):
		return json.Marshal(json.Number(numberText(v)))
	case is(v, cty.String):
		return json.Marshal(v.AsString())
	case is(v, cty.Bool):
		return json.Marshal(v.True())
	case isList(v):
		items := make([]json.RawMessage, v.LengthInt())
		for i, item := range v.AsValueSlice() {
			if items[i], err = toJSON(item); err != nil {
				return nil, err
			}
		}
		return json.Marshal(items)
	}
	fields, members := map[string]json.RawMessage{}, v.AsValueMap()
	for _, name := range sortedKeys(members) {
		if fields[name], err = toJSON(members[name]); err != nil {
			return nil, err
		}
	}
	return json.Marshal(fields)
}
