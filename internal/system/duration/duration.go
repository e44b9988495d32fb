// Package duration reads lengths of time as users write them.
package duration

import (
	"errors"
	"regexp"
	"strconv"
	"time"
)

var leadingDays = regexp.MustCompile(`^(\d{1,4})d(.*)$`)

// Parse reads a positive duration in Go's form, which may also begin with days.
func Parse(text string) (time.Duration, error) {
	if m := leadingDays.FindStringSubmatch(text); m != nil {
		days, _ := strconv.Atoi(m[1])
		text = strconv.Itoa(24*days) + "h" + m[2]
	}
	d, err := time.ParseDuration(text)
	if err != nil || d <= 0 {
		return 0, errors.New("give a positive time with its unit, such as 90s, 45m, 2h or 1d12h")
	}
	return d, nil
}
