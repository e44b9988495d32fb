package host

import (
	"fmt"
	"strings"
)

// counterparts names what comes nearest to a built-in observable on the other kind of engine.
var counterparts = map[string]string{
	"backbone_fit":         `"scaling_fit" on the column largest_block, which structure = true adds`,
	"pc_variance":          `"wrapping"`,
	"spanning_probability": `"wrapping"`,
	"wrapping":             `"spanning_probability"`,
	"cluster_sizes":        `"dangling_ends", for d_f`,
}

// engineCure says what to do about an engine that an observable does not support.
func (p *Plugin) engineCure() string {
	cure := fmt.Sprintf(`read an engine "%s" instead`, strings.Join(p.Supported(), `" or "`))
	if p.Command != nil {
		return cure
	}
	if other, ok := counterparts[p.Name]; ok {
		return cure + ", or use the observable " + other
	}
	return cure + `, on a lattice with terminals, or use the observable "cluster_sizes"`
}
