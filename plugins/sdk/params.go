package sdk

import (
	"bytes"
	"encoding/json"
	"fmt"
	"reflect"
	"strconv"
	"strings"

	"github.com/percolate/percolate/internal/plugin/protocol"
)

// paramFields returns the fields of a struct that are parameters.
func paramFields(t reflect.Type) []reflect.StructField {
	var fields []reflect.StructField
	for _, field := range reflect.VisibleFields(t) {
		if field.IsExported() && !field.Anonymous {
			fields = append(fields, field)
		}
	}
	return fields
}

// declareParams reads the declaration in a struct's tags.
func declareParams(t reflect.Type) ([]protocol.Param, error) {
	if t.Kind() != reflect.Struct {
		return nil, fmt.Errorf("the parameters must be a struct, not %v", t)
	}
	var params []protocol.Param
	for _, field := range paramFields(t) {
		param, err := declareParam(field)
		if err != nil {
			return nil, fmt.Errorf("field %s: %w", field.Name, err)
		}
		params = append(params, param)
	}
	return params, nil
}

func declareParam(field reflect.StructField) (protocol.Param, error) {
	tag := field.Tag
	p := protocol.Param{Name: tag.Get("param"), Help: tag.Get("help"), Role: protocol.Role(tag.Get("role"))}
	if p.Name == "" {
		return p, fmt.Errorf("it needs a tag such as `param:%q`", strings.ToLower(field.Name))
	}
	var err error
	if p.Type, p.Fields, err = declareType(field.Type); err != nil {
		return p, err
	}
	if p.Min, err = declareBound(tag, "min"); err != nil {
		return p, err
	}
	if p.Max, err = declareBound(tag, "max"); err != nil {
		return p, err
	}
	if choices := tag.Get("choices"); choices != "" {
		p.Choices = strings.Split(choices, ",")
	}
	text, hasDefault := tag.Lookup("default")
	p.Required = !hasDefault && field.Type.Kind() != reflect.Pointer && tag.Get("optional") != "true"
	if hasDefault {
		p.Default = json.RawMessage(text)
		if !json.Valid(p.Default) || p.Type == protocol.String && !strings.HasPrefix(text, `"`) {
			p.Default, err = json.Marshal(text)
		}
	}
	return p, err
}

func declareBound(tag reflect.StructTag, name string) (*float64, error) {
	text, ok := tag.Lookup(name)
	if !ok {
		return nil, nil
	}
	bound, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return nil, fmt.Errorf("its %s, %q, is not a number", name, text)
	}
	return &bound, nil
}

func (OneOrList[T]) oneOrList() {}

func isOneOrList(t reflect.Type) bool {
	return t.Kind() == reflect.Struct && t.Implements(reflect.TypeFor[interface{ oneOrList() }]())
}

// declareType returns a parameter's type, and the fields of any objects in it.
func declareType(t reflect.Type) (protocol.Type, []protocol.Param, error) {
	switch {
	case t == reflect.TypeFor[File]():
		return protocol.File, nil, nil
	case isOneOrList(t):
		element, fields, err := declareType(t.Field(0).Type.Elem())
		return protocol.OneOrListOf(element), fields, err
	}
	switch t.Kind() {
	case reflect.Int, reflect.Int64:
		return protocol.Int, nil, nil
	case reflect.Float64:
		return protocol.Number, nil, nil
	case reflect.Bool:
		return protocol.Bool, nil, nil
	case reflect.String:
		return protocol.String, nil, nil
	case reflect.Pointer:
		return declareType(t.Elem())
	case reflect.Slice:
		element, fields, err := declareType(t.Elem())
		return protocol.ListOf(element), fields, err
	case reflect.Struct:
		fields, err := declareParams(t)
		return protocol.Object, fields, err
	}
	return "", nil, fmt.Errorf("a parameter cannot be a %v; use int, int64, float64, bool or string", t)
}

// decodeParams fills in a struct with values that the host has checked.
func decodeParams[P any](values protocol.Values) (P, error) {
	var params P
	err := decodeFields(values, reflect.ValueOf(&params).Elem())
	return params, err
}

func decodeFields(values protocol.Values, target reflect.Value) error {
	for _, field := range paramFields(target.Type()) {
		name := field.Tag.Get("param")
		if raw, ok := values[name]; ok {
			if err := decodeValue(raw, target.FieldByIndex(field.Index)); err != nil {
				return fmt.Errorf("parameter %s: %w", name, err)
			}
		}
	}
	return nil
}

func decodeValue(raw json.RawMessage, target reflect.Value) error {
	switch t := target.Type(); {
	case isOneOrList(t):
		if !bytes.HasPrefix(raw, []byte("[")) {
			raw = json.RawMessage("[" + string(raw) + "]")
			target.Field(1).SetBool(true)
		}
		return decodeValue(raw, target.Field(0))
	case t.Kind() == reflect.Pointer:
		target.Set(reflect.New(t.Elem()))
		return decodeValue(raw, target.Elem())
	case t.Kind() == reflect.Struct:
		var values protocol.Values
		if err := json.Unmarshal(raw, &values); err != nil {
			return err
		}
		return decodeFields(values, target)
	case t.Kind() == reflect.Slice:
		var elements []json.RawMessage
		if err := json.Unmarshal(raw, &elements); err != nil {
			return err
		}
		target.Set(reflect.MakeSlice(t, len(elements), len(elements)))
		for i, element := range elements {
			if err := decodeValue(element, target.Index(i)); err != nil {
				return err
			}
		}
		return nil
	}
	return json.Unmarshal(raw, target.Addr().Interface())
}
