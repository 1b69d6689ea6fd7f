package policy

import (
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"
)

// CodeList writes "`a`, `b` or `c`".
func CodeList[T ~string](words []T) string {
	return JoinOr(words, func(word T) string { return "`" + string(word) + "`" })
}

// JoinOr writes "a, b or c".
func JoinOr[T any](items []T, format func(T) string) string {
	var b strings.Builder
	for i, item := range items {
		if i == len(items)-1 && i > 0 {
			b.WriteString(" or ")
		} else if i > 0 {
			b.WriteString(", ")
		}
		b.WriteString(format(item))
	}
	return b.String()
}

// Sentence turns an error's text into a sentence.
func Sentence(err error) string { return Capitalised(strings.TrimSuffix(err.Error(), ".")) + "." }

// Capitalised lets text begin a sentence.
func Capitalised(text string) string {
	first, size := utf8.DecodeRuneInString(text)
	return string(unicode.ToUpper(first)) + text[size:]
}

var addressPattern = regexp.MustCompile(`([^\s"<>,;:\[\]@…])[^\s"<>,;:\[\]@]*@`)

// ShortenAddresses keeps one letter of each mailbox. A provider cannot see which
// values are marked sensitive, and Terraform shows its messages as they are.
func ShortenAddresses(text string) string { return addressPattern.ReplaceAllString(text, "$1…@") }
