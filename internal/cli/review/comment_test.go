package review

import (
	"fmt"
	"strings"
	"testing"
)

func commentOf(t *testing.T, r *Review) string {
	var comment strings.Builder
	if err := r.WriteMarkdown(&comment); err != nil {
		t.Fatal(err)
	}
	if comment.Len() > CommentLimit {
		t.Errorf("the comment has %d bytes", comment.Len())
	}
	return comment.String()
}

func TestALongReviewKeepsItsWeakeningsAndSaysWhatItCut(t *testing.T) {
	r := &Review{}
	for i := range 3000 {
		r.AddRow(Change{Class: NoWeaker, Setting: "s", To: fmt.Sprint("other ", i, strings.Repeat("é", 50))}, Resource{Role: "Reader"})
	}
	r.AddRow(Change{Class: Weakening, Setting: "s", To: "the weak one", Reason: strings.Repeat("`", 100000)}, Resource{Role: "Owner"})
	for i := range 50 {
		r.Note(fmt.Sprint(i, strings.Repeat("\u202e", 100000)))
	}
	comment := commentOf(t, r)
	notice := fmt.Sprintf("%d rows of Other changes, 45 notes and the ends of long lists and values", 3000-strings.Count(comment, "| Reader |"))
	if !strings.Contains(comment, "the weak one") || !strings.Contains(comment, notice) {
		t.Errorf("the comment ends %s", comment[len(comment)-300:])
	}
}

func TestListsOfRolesAreCutBeforeRowsAre(t *testing.T) {
	r := &Review{}
	for row := range 200 {
		for role := range 100 {
			r.AddRow(Change{Class: Weakening, To: fmt.Sprint(row)}, Resource{Role: fmt.Sprint("Some Administrator ", role)})
		}
	}
	if comment := commentOf(t, r); strings.Count(comment, "**100 roles:**") != 200 || !strings.Contains(comment, "and 92 more") {
		t.Errorf("the comment ends %s", comment[len(comment)-600:])
	}
}

func TestAReasonCoversOnlyItsOwnResource(t *testing.T) {
	for other, want := range map[Class]Verdict{Weakening: Weakens, NotJudged: Incomplete, Warning: Excused, NoWeaker: Excused} {
		r := &Review{}
		r.AddRow(Change{Class: Weakening, Reason: "CHG-1"}, Resource{Role: "Owner"})
		r.AddRow(Change{Class: other}, Resource{Role: "Reader"})
		if r.Verdict() != want || r.Passed() != (want == Excused) {
			t.Errorf("beside %s the verdict is %s, and passed is %t", other, r.Verdict(), r.Passed())
		}
	}
}
