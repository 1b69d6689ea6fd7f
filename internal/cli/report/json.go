package report

import (
	"encoding/json"
	"io"
	"time"

	"terraform-provider-pim/internal/microsoft/rulejson"
	"terraform-provider-pim/internal/pim/baseline"
	"terraform-provider-pim/internal/pim/policy"
)

// formatVersion changes only when a reader of the JSON would have to.
const formatVersion = 1

type jsonReport struct {
	FormatVersion int               `json:"format_version"`
	MadeAt        string            `json:"made_at"`
	Source        string            `json:"source"`
	Baselines     []string          `json:"baselines"`
	Result        baseline.Result   `json:"result"`
	Exceptions    []Exception       `json:"exceptions"`
	Passed        bool              `json:"passed"`
	Totals        Totals            `json:"totals"`
	NotChecked    []string          `json:"not_checked"`
	Notes         []string          `json:"notes"`
	Policies      []jsonPolicy      `json:"policies"`
	Names         map[string]string `json:"names"`
}

type jsonPolicy struct {
	ID         string     `json:"id"`
	Kind       string     `json:"kind"`
	RoleID     string     `json:"role_id"`
	RoleName   string     `json:"role_name,omitempty"`
	GroupID    string     `json:"group_id,omitempty"`
	GroupName  string     `json:"group_name,omitempty"`
	Scope      string     `json:"scope,omitempty"`
	Privileged *bool      `json:"privileged"`
	Status     Status     `json:"status"`
	Error      string     `json:"error,omitempty"`
	ModifiedAt string     `json:"last_modified_at,omitempty"`
	ModifiedBy string     `json:"last_modified_by,omitempty"`
	Findings   []Finding  `json:"findings"`
	Accepted   []Finding  `json:"accepted"`
	Weak       []string   `json:"weak"`
	NotManaged []string   `json:"not_managed"`
	Settings   jsonObject `json:"settings"`
}

// jsonObject holds objects like itself, and settings as json.RawMessage.
type jsonObject map[string]any

// WriteJSON writes every setting, nested as in pim_role_policy.
func (r Report) WriteJSON(w io.Writer) error {
	whole := jsonReport{
		FormatVersion: formatVersion, MadeAt: r.MadeAt.UTC().Format(time.RFC3339), Source: r.Source, Baselines: orEmpty(r.Baselines),
		Result: r.Result(), Exceptions: orEmpty(r.Exceptions), Passed: r.Passed(), Totals: r.Totals(), NotChecked: orEmpty(r.Gaps), Notes: orEmpty(r.Notes), Policies: []jsonPolicy{}, Names: r.Names,
	}
	for _, p := range r.Policies {
		weak := []string{}
		for _, l := range p.Weak {
			weak = append(weak, SettingName(l.Key))
		}
		whole.Policies = append(whole.Policies, jsonPolicy{
			ID: p.Target.String(), Kind: p.Kind(), RoleID: p.Target.RoleID, RoleName: p.RoleName, GroupID: p.Target.GroupID, GroupName: p.GroupName,
			Scope: p.Target.Scope, Privileged: p.Privileged, Status: p.Status(), Error: p.Problem(), ModifiedAt: p.ModifiedAt, ModifiedBy: p.ModifiedBy,
			Findings: orEmpty(p.Findings), Accepted: orEmpty(p.Accepted), Weak: weak, NotManaged: orEmpty(rulejson.Kept(p.Live)), Settings: nested(p.Rules),
		})
	}
	return writeIndented(w, whole)
}

func nested(rules policy.Rules) jsonObject {
	if rules == nil {
		return nil
	}
	root := jsonObject{}
	for k := range rules.Keys() {
		object, path := root, k.Path()
		for _, step := range path[:len(path)-1] {
			if object[step] == nil {
				object[step] = jsonObject{}
			}
			object = object[step].(jsonObject)
		}
		object[path[len(path)-1]] = rules.JSON(k)
	}
	return root
}

// orEmpty spares a reader of the JSON a test for null.
func orEmpty[T any](items []T) []T { return append([]T{}, items...) }

func writeIndented(w io.Writer, value any) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}
