package command

import (
	"fmt"
	"io"
	"sync"
)

// Progress keeps one line of a terminal up to date, and says nothing into a pipe.
type Progress struct {
	mu        sync.Mutex
	out       io.Writer
	everyStep bool
}

const clearLine = "\r\x1b[K"

func (s Surroundings) NewProgress() *Progress {
	if !s.OnTerminal && !s.PrintsEveryStep {
		return &Progress{out: io.Discard}
	}
	return &Progress{out: s.Stderr, everyStep: s.PrintsEveryStep}
}

// Begin says what is being read. The line stays in sight.
func (p *Progress) Begin(line string) { p.show(line+"\n", line+"\n") }

// Step cuts a line to fit the narrowest terminal, as one that wraps cannot be cleared.
func (p *Progress) Step(line string) { p.show(fmt.Sprintf("%.79s", line), line+"\n") }

// End comes before any other output.
func (p *Progress) End() { p.show("", "") }

func (p *Progress) show(inPlace, asLine string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.everyStep {
		fmt.Fprint(p.out, asLine)
	} else {
		fmt.Fprint(p.out, clearLine, inPlace)
	}
}
