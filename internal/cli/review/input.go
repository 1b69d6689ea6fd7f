package review

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"terraform-provider-pim/internal/cli/planjson"
)

const standardInput = "-"

var errInterrupted = errors.New("interrupted")

// checkInputs finds the slips in a command line that would lose a file, or wait for ever.
func checkInputs(plans, logs []string, out string) error {
	all := slices.Concat(plans, logs)
	for i, name := range all {
		switch {
		case name == standardInput && slices.Index(all, name) < i:
			return errors.New("standard input can be read only once. Give the other plans and logs as files")
		case i < len(plans) && slices.ContainsFunc(plans[:i], func(other string) bool { return other == name }):
			return fmt.Errorf("the plan %s is given twice. Give each once", name)
		case isSameFile(name, out) && i < len(plans):
			return fmt.Errorf("--out would replace the plan %s. Give it another file", name)
		case isSameFile(name, out):
			return fmt.Errorf("--out would replace the log %s. Give it another file", name)
		}
	}
	return nil
}

func isSameFile(a, b string) bool {
	first, errFirst := os.Stat(a)
	second, errSecond := os.Stat(b)
	return errFirst == nil && errSecond == nil && first.Mode().IsRegular() && os.SameFile(first, second)
}

// readInput parses a file, or standard input. Opening or reading a terminal or a pipe does not end on Ctrl-C by itself.
func readInput[T any](ctx context.Context, stdin io.Reader, what, name string, parse func(label string, file io.Reader) (*T, error)) (*T, error) {
	var parsed *T
	read := func() (err error) {
		if name == standardInput {
			parsed, err = parse("standard input", stdin)
			return err
		}
		file, err := os.Open(name)
		if err != nil {
			return fmt.Errorf("cannot read the %s: %w. %s", what, err, howToMake[what])
		}
		defer file.Close()
		parsed, err = parse(name, file)
		return err
	}
	done := make(chan error, 1)
	go func() { done <- read() }()
	select {
	case <-ctx.Done():
		return nil, errInterrupted
	case err := <-done:
		return parsed, err
	}
}

var howToMake = map[string]string{"plan": planjson.HowToMake, "log": planjson.HowToLog}

// logs are those that no plan has taken yet, in the order of the command line.
type logs struct {
	waiting []*planjson.Log
	// whyNot says why the latest plan did not take a log.
	whyNot map[*planjson.Log]string
}

func readLogs(ctx context.Context, stdin io.Reader, names []string) (*logs, error) {
	l := &logs{whyNot: map[*planjson.Log]string{}}
	for _, name := range names {
		log, err := readInput(ctx, stdin, "log", name, planjson.ParseLog)
		if err != nil {
			return nil, err
		}
		l.waiting, l.whyNot[log] = append(l.waiting, log), "the plan has a log already"
	}
	return l, nil
}

// giveTo gives a plan the first log that is its own, if any.
func (l *logs) giveTo(plan *planjson.Plan) {
	for i, log := range l.waiting {
		if l.whyNot[log] = log.WhyNotOf(plan); l.whyNot[log] == "" {
			plan.Take(log)
			l.waiting = slices.Delete(l.waiting, i, i+1)
			return
		}
	}
}

// checkAllTaken comes once every plan has had its log.
func (l *logs) checkAllTaken() error {
	if len(l.waiting) == 0 {
		return nil
	}
	log := l.waiting[0]
	return fmt.Errorf("the log %s is not of a plan under review: %s. %s", log.Name, l.whyNot[log], planjson.HowToLog)
}
