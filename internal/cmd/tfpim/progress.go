package main

import (
	"fmt"
	"io"
	"sync"
)

// progress keeps one line of a terminal up to date, and says nothing into a pipe.
type progress struct {
	mu  sync.Mutex
	out io.Writer
}

const clearLine = "\r\x1b[K"

func (s surroundings) newProgress() *progress {
	if !s.onTerminal {
		return &progress{out: io.Discard}
	}
	return &progress{out: s.stderr}
}

func (p *progress) say(text string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	fmt.Fprint(p.out, clearLine, text)
}

func (p *progress) end() { p.say("") }
