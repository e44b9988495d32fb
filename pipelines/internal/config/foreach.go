package config

import (
	"strings"
	"unicode"

	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"
)

const maxStages = 10_000

// instance is one turn of a block's for_each.
type instance struct {
	key   string
	value cty.Value
}

// expand evaluates a stage's block. Its value is the stage, or under for_each
// an object that holds a stage for each key.
func (l *loader) expand(block *hclsyntax.Block) cty.Value {
	address := Address{Kind: Kind(block.Type), Name: block.Labels[1]}
	if block.Body.Attributes["for_each"] == nil {
		return l.stage(block, address, cty.NilVal)
	}
	instances, ok := l.newBody(block, cty.NilVal).instances()
	if !ok {
		return cty.DynamicVal
	}
	stages := map[string]cty.Value{}
	loop := l.meter.beginLoop(len(instances))
	defer loop.end()
	for _, each := range instances {
		address.Key = each.key
		stages[each.key] = l.stage(block, address, cty.ObjectVal(map[string]cty.Value{"key": cty.StringVal(each.key), "value": each.value}))
		for _, refusal := range loop.endTurn(block.DefRange()) {
			l.add(refusal)
		}
		if l.meter.stopped.Load() {
			return cty.DynamicVal
		}
	}
	return cty.ObjectVal(stages)
}

// stage evaluates one lattice, engine or observable.
func (l *loader) stage(block *hclsyntax.Block, address Address, each cty.Value) cty.Value {
	defer l.forKey(address.Key)()
	if l.ctx.Err() != nil {
		return cty.DynamicVal
	}
	path := strings.ToLower(address.Path())
	if other, taken := l.paths[path]; taken {
		l.errorf(block.DefRange(), "Names too alike", "%s and %s differ only in case, which some file systems ignore. Rename one of them.", other, address)
	}
	l.paths[path] = address

	b := l.newBody(block, each)
	b.take("for_each")
	evaluate := map[Kind]func(Address) cty.Value{KindLattice: b.lattice, KindEngine: b.engine, KindObservable: b.observable}
	return evaluate[address.Kind](address)
}

// instances reads for_each: a map, or a list whose items are their own keys.
func (b *body) instances() ([]instance, bool) {
	v, _ := b.value("for_each")
	var all []instance
	switch _, isStage := reference(v); {
	case b.failed:
	case isMap(v) && !isStage:
		members := v.AsValueMap()
		for _, key := range sortedKeys(members) {
			all = append(all, instance{key, members[key]})
		}
	case isList(v):
		for _, item := range v.AsValueSlice() {
			key, ok := keyText(item)
			if !ok {
				b.invalid("for_each", "The items of a list are its keys, so each must be text or a number, not %s. Give them keys with a map: { for i, x in LIST : i => x }", describe(item))
				return nil, false
			}
			all = append(all, instance{key, item})
		}
	default:
		b.invalid("for_each", "`for_each` must be a map, a list, or another block that has `for_each`, not %s.", describe(v))
	}
	if b.stageCount += len(all); b.stageCount > maxStages && len(all) > 0 {
		b.invalid("for_each", "It takes the file past %d stages. Use fewer keys; `sizes` and `p` take lists.", maxStages)
	}
	seen := map[string]bool{}
	for _, each := range all {
		if each.key == "" || strings.ContainsFunc(each.key, unicode.IsControl) {
			b.invalid("for_each", "%q cannot be a key. Use text that is not empty and has no line breaks or tabs.", each.key)
		} else if seen[each.key] {
			b.invalid("for_each", "The key %q comes twice. Remove one, or use distinct().", each.key)
		}
		seen[each.key] = true
	}
	return all, !b.failed
}
