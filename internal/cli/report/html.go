package report

import (
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"io"
	"strings"

	"terraform-provider-pim/internal/cli/markdown"
	"terraform-provider-pim/internal/pim/policy"
)

var (
	//go:embed page.html
	pageTemplate string
	//go:embed page.css
	pageStyle string
	//go:embed page.js
	pageScript string
)

type page struct {
	Report
	Yardstick, SecurityPolicy string
	Style                     template.CSS
	Script                    template.JS
	Columns                   []column
	Rows                      []row
	Profiles                  []profile
	Findings                  []sharedFinding
}

type row struct {
	Policy
	Cells     []cell
	Standing  cell
	ChangedOn string
	// Profile is the same for policies that are alike, and -1 for one that cannot be read.
	Profile int
}

// profile is all the settings and findings of policies that are alike.
type profile struct {
	Findings []Finding
	Rules    []ruleDetail
}

type ruleDetail struct {
	Label    string
	Settings []cell
}

// WriteHTML writes one page that fetches nothing.
func (r Report) WriteHTML(w io.Writer) error {
	// A browser hashes the text after it has made the line ends alike.
	style, script := strings.ReplaceAll(pageStyle, "\r\n", "\n"), strings.ReplaceAll(pageScript, "\r\n", "\n")
	p := page{
		Report: r, Yardstick: yardstickInWords, Columns: columns, Findings: r.sharedFindings(), Style: template.CSS(style), Script: template.JS(script),
		SecurityPolicy: fmt.Sprintf("default-src 'none'; base-uri 'none'; form-action 'none'; img-src data:; style-src %s; script-src %s", hashOf(style), hashOf(script)),
	}
	profiles := map[[sha256.Size]byte]int{}
	for _, each := range r.Policies {
		added := row{Policy: each, Standing: each.standing(), ChangedOn: each.changedOn(), Profile: -1}
		if each.Err == nil {
			added.Cells = r.cells(each)
			details := r.profileOf(each)
			likeness := sha256.Sum256(fmt.Appendf(nil, "%q %t %q %q", each.Kind(), each.IsPrivileged(), each.Status(), details.text()))
			if _, seen := profiles[likeness]; !seen {
				profiles[likeness], p.Profiles = len(p.Profiles), append(p.Profiles, details)
			}
			added.Profile = profiles[likeness]
		}
		p.Rows = append(p.Rows, added)
	}
	t, err := template.New("page").Funcs(template.FuncMap{"visible": markdown.Visible, "join": strings.Join}).Parse(pageTemplate)
	if err != nil {
		return err
	}
	return t.Execute(w, p)
}

func hashOf(text string) string {
	sum := sha256.Sum256([]byte(text))
	return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
}

func (r Report) profileOf(p Policy) profile {
	details := profile{Findings: p.Findings}
	for _, id := range p.Rules.IDs() {
		rule := ruleDetail{Label: policy.Capitalised(id.Label())}
		for _, setting := range id.Kind.Settings() {
			if k := (policy.Key{Rule: id, Setting: setting}); p.Rules.States(k) {
				rule.Settings = append(rule.Settings, cell{Column: setting.Name(), Text: r.plainValue(p.Rules, k), Mark: p.markOf(k)})
			}
		}
		if others := p.Rules[id].Approval.OtherApprovers; others > 0 {
			rule.Settings = append(rule.Settings, cell{Column: "approvers that no setting shows", Text: fmt.Sprint(others)})
		}
		details.Rules = append(details.Rules, rule)
	}
	return details
}

func (p profile) text() (words []string) {
	for _, f := range p.Findings {
		words = append(words, f.Baseline, f.Control, f.General, f.Fix, f.HeldRole)
	}
	for _, rule := range p.Rules {
		words = append(words, rule.Label)
		for _, setting := range rule.Settings {
			words = append(words, setting.Column, setting.Text)
		}
	}
	return words
}
