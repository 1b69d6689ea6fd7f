// Package bom deals with byte-order marks and UTF-16, which Windows editors and
// PowerShell add to text.
package bom

import (
	"bufio"
	"bytes"
	"io"

	"golang.org/x/text/encoding/unicode"
)

// Mark is the byte-order mark in UTF-8.
const Mark = "\ufeff"

// ToUTF8 decodes text that is UTF-16, and removes the marks at the start of any
// text. Invalid UTF-16 becomes U+FFFD. Invalid UTF-8 is left as it is.
func ToUTF8(data []byte) []byte {
	if order, isUTF16 := utf16Order(data); isUTF16 {
		data, _ = unicode.UTF16(order, unicode.IgnoreBOM).NewDecoder().Bytes(data) // it replaces what it cannot read
	}
	return bytes.TrimLeft(data, Mark)
}

// NewReader is ToUTF8 for text that is too long to hold.
func NewReader(r io.Reader) io.Reader {
	text := bufio.NewReader(r)
	start, _ := text.Peek(2) // An error comes again at the next read.
	if order, isUTF16 := utf16Order(start); isUTF16 {
		text = bufio.NewReader(unicode.UTF16(order, unicode.IgnoreBOM).NewDecoder().Reader(text))
	}
	for {
		if start, _ := text.Peek(len(Mark)); string(start) != Mark {
			return text
		}
		_, _ = text.Discard(len(Mark))
	}
}

// IsUTF16 reports whether ToUTF8 would decode the text.
func IsUTF16(data []byte) bool {
	_, isUTF16 := utf16Order(data)
	return isUTF16
}

// utf16Order goes by the mark. Without one it goes by where the first zero byte
// is, because JSON and credentials begin with an ASCII character.
func utf16Order(data []byte) (_ unicode.Endianness, isUTF16 bool) {
	switch {
	case len(data) < 2:
		return unicode.BigEndian, false
	case data[0] == 0xFF && data[1] == 0xFE, data[0] != 0 && data[1] == 0:
		return unicode.LittleEndian, true
	default:
		return unicode.BigEndian, data[0] == 0xFE && data[1] == 0xFF || data[0] == 0 && data[1] != 0
	}
}
