package main

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"time"
)

// Terraform starts the provider itself, so to measure it alone this program
// is installed in its place, runs it, and notes what it used.
const (
	meteredProviderVariable = "PIM_BENCH_PROVIDER"
	usageFileVariable       = "PIM_BENCH_USAGE"
)

func meter(provider string) (exitCode int) {
	signal.Ignore(os.Interrupt) // Terraform stops its providers itself.
	cmd := exec.Command(provider, os.Args[1:]...)
	cmd.Stdout, cmd.Stderr = os.Stdout, os.Stderr
	if err := cmd.Run(); cmd.ProcessState == nil {
		fmt.Fprintln(os.Stderr, err)
		return 1
	}
	file, err := os.OpenFile(os.Getenv(usageFileVariable), os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o600)
	if err == nil {
		_, err = fmt.Fprintln(file, int64(cmd.ProcessState.UserTime()+cmd.ProcessState.SystemTime()), peakMemory(cmd.ProcessState))
		err = errors.Join(err, file.Close())
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		return 1
	}
	return cmd.ProcessState.ExitCode()
}

// usage covers all the provider processes of one Terraform command.
type usage struct {
	cpu       time.Duration
	peakBytes int64
}

func (u usage) megabytes() int64 { return u.peakBytes / 1_000_000 }

// takeUsage reads the meter's notes and removes them.
func takeUsage(path string) (total usage, err error) {
	file, err := os.Open(path)
	if err != nil {
		return total, err
	}
	for lines := bufio.NewScanner(file); lines.Scan() && err == nil; {
		var cpu, peak int64
		_, err = fmt.Sscan(lines.Text(), &cpu, &peak)
		total.cpu, total.peakBytes = total.cpu+time.Duration(cpu), max(total.peakBytes, peak)
	}
	return total, errors.Join(err, file.Close(), os.Remove(path))
}
