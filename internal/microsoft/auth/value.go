package auth

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"terraform-provider-pim/internal/support/bom"
)

// maxSize is far above any credential, and keeps a wrong file or response out of memory.
const maxSize = 1 << 20

// Azure Pipelines leaves $(name) in place when the variable is not defined.
var unexpandedMacro = regexp.MustCompile(`^\$\([\w.-]+\)$`)

// trim drops what editors and pasting leave around a value: spaces, line ends and invisible marks.
func trim(s string) string { return strings.TrimFunc(s, isBlank) }

func isBlank(r rune) bool {
	return unicode.IsSpace(r) || unicode.IsControl(r) || unicode.Is(unicode.Cf, r)
}

// checkLine accepts one line of text. Like checkWord, it never quotes the value.
func checkLine(argument, value string) error {
	if unexpandedMacro.MatchString(value) {
		return settingError(argument, "The value from %s is a $(...) macro that Azure Pipelines did not expand. Define that variable, or correct its name.", named(argument))
	}
	if strings.ContainsFunc(value, func(r rune) bool { return unicode.IsControl(r) || r == utf8.RuneError }) {
		return settingError(argument, "The value from %s has several lines, or characters that are not text. Give the value alone on one line, in UTF-8 or UTF-16.", named(argument))
	}
	return nil
}

// checkWord accepts an id or a token, which is then safe in a header.
func checkWord(argument, value string) error {
	if err := checkLine(argument, value); err != nil {
		return err
	}
	if strings.ContainsFunc(value, func(r rune) bool { return r <= ' ' || r > '~' || r == '"' || r == '\'' }) {
		return settingError(argument, "The value from %s has a space, a quote or a character outside ASCII. Give the value alone.", named(argument))
	}
	return nil
}

// source is a value that can be given directly, in a file, or both.
type source struct {
	argument, value    string
	pathArgument, path string
	check              func(argument, value string) error
	equal              func(a, b string) bool
}

// read returns "" if neither is set.
func (s source) read() (string, error) {
	if err := s.check(s.argument, s.value); err != nil {
		return "", err
	}
	if s.path == "" {
		return s.value, nil
	}
	text, err := readText(s.pathArgument, named(s.pathArgument), s.path)
	if err != nil {
		return "", err
	}
	if err := s.check(s.pathArgument, text); err != nil {
		return "", err
	}
	if s.value != "" && !s.equal(s.value, text) {
		return "", disagreement(s.argument, s.pathArgument)
	}
	return text, nil
}

func identical(a, b string) bool { return a == b }

func disagreement(argument, pathArgument string) error {
	return settingError(argument, "%s differs from the file in %s. Remove one of them, or make them agree.", named(argument), named(pathArgument))
}

// readText returns a file's text, trimmed and never empty. origin says where the path came from.
func readText(argument, origin, path string) (string, error) {
	data, err := readFile(argument, origin, path)
	if err != nil {
		return "", err
	}
	text := trim(decodeText(data))
	if text == "" {
		return "", settingError(argument, "The file %q in %s is empty. Check the step that writes it.", path, origin)
	}
	return text, nil
}

func readFile(argument, origin, path string) ([]byte, error) {
	data, err := readAtMost(path)
	if err == nil {
		return data, nil
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	// The secret itself is easily given in place of its path, so quote only what looks like a path.
	file := "The file"
	if len(path) < 256 && strings.ContainsAny(path, `/\`) && !strings.Contains(path, "\n") {
		file = fmt.Sprintf("The file %q", path)
	}
	return nil, settingError(argument, "%s in %s cannot be read: %v. Give the path of the file, absolute or from the working directory.", file, origin, err)
}

func readAtMost(path string) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	data, err := io.ReadAll(io.LimitReader(f, maxSize+1))
	if len(data) > maxSize {
		return nil, errors.New("it is over 1 MiB")
	}
	return data, err
}

// decodeText puts U+FFFD in place of what is not text, and the checks refuse that.
func decodeText(data []byte) string { return strings.ToValidUTF8(string(bom.ToUTF8(data)), "\ufffd") }
