package command

import (
	"fmt"
	"strings"
	"sync"
	"time"
)

// Progress shows on standard error how a read is going. A terminal gets one line that is
// kept up to date. A pipe gets each wait, and the current step every ten seconds.
type Progress struct {
	s Surroundings

	mu        sync.Mutex
	step      string
	printedAt time.Time
	// waitEnds is the end of the latest wait that was shown.
	waitEnds time.Time
}

const (
	clearLine    = "\r\x1b[K"
	pipeInterval = 10 * time.Second
)

// Begin says what is being read. The line stays in sight, and is left out of a pipe.
func (p *Progress) Begin(line string) {
	if p.s.OnTerminal || p.s.PrintsEveryStep {
		fmt.Fprintln(p.s.Stderr, line)
	}
}

// Step says what is being done now.
func (p *Progress) Step(line string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.step = line
	if p.s.OnTerminal || p.s.PrintsEveryStep || p.s.Clock.Now().Sub(p.printedAt) >= pipeInterval {
		p.print(line)
	}
}

// Waiting shows a wait, unless most of it falls within one that is shown already: requests wait side by side.
func (p *Progress) Waiting(wait time.Duration, reason string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	now := p.s.Clock.Now()
	if now.Add(wait / 2).Before(p.waitEnds) {
		return
	}
	p.waitEnds = now.Add(wait)
	step, _, _ := strings.Cut(p.step, ": ") // What follows is a name, for which there is no room.
	p.print(strings.TrimPrefix(fmt.Sprintf("%s. Waiting %s: %s", step, wait.Round(100*time.Millisecond), reason), ". "))
}

// End comes before any other output.
func (p *Progress) End() {
	if p.s.OnTerminal {
		fmt.Fprint(p.s.Stderr, clearLine)
	}
}

func (p *Progress) print(line string) {
	p.printedAt = p.s.Clock.Now()
	if p.s.OnTerminal {
		fmt.Fprintf(p.s.Stderr, "%s%.79s", clearLine, line) // A line that wraps cannot be cleared.
	} else {
		fmt.Fprintln(p.s.Stderr, line)
	}
}
