package bom

import "testing"

func TestToUTF8(t *testing.T) {
	for name, tc := range map[string]struct {
		data, want string
		isUTF16    bool
	}{
		"empty":                 {"", "", false},
		"one byte":              {"a", "a", false},
		"UTF-8":                 {"aé", "aé", false},
		"UTF-8 with a mark":     {Mark + "aé", "aé", false},
		"two marks":             {Mark + Mark + "a", "a", false},
		"a mark further on":     {"a" + Mark, "a" + Mark, false},
		"invalid UTF-8":         {"a\xe9", "a\xe9", false},
		"little-endian":         {"a\x00\xe9\x00", "aé", true},
		"little-endian, marked": {"\xff\xfea\x00\xe9\x00", "aé", true},
		"big-endian":            {"\x00a\x00\xe9", "aé", true},
		"big-endian, marked":    {"\xfe\xff\x00a\x00\xe9", "aé", true},
		"only a UTF-16 mark":    {"\xff\xfe", "", true},
		"UTF-16, cut off":       {"a\x00b", "a\ufffd", true},
		"binary":                {"\x00\x00a", "\x00\x00a", false},
	} {
		if got := string(ToUTF8([]byte(tc.data))); got != tc.want {
			t.Errorf("%s: got %q, want %q", name, got, tc.want)
		}
		if got := IsUTF16([]byte(tc.data)); got != tc.isUTF16 {
			t.Errorf("%s: IsUTF16 is %t", name, got)
		}
	}
}
