package baseline

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"terraform-provider-pim/internal/pim/policy"
)

// The keys of a standard's file, which its JSON Schema has too.
var (
	standardKeys  = []string{"baselines", "emergency_accounts", "reason_pattern", "controls", "exceptions"}
	controlKeys   = []string{"id", "title", "severity", "applies_to", "at_least", "stricter_for", "has_recipient"}
	stricterKeys  = []string{"applies_to", "at_least"}
	selectorKeys  = []string{"roles", "groups", "kinds", "privileged", "except"}
	exceptionKeys = []string{"control", "role", "group_id", "scope", "principal", "reason", "owner", "expires"}
	severities    = []string{string(High), string(Medium), string(Low)}
)

// Parse reads a standard's file, in YAML or JSON. now decides which exceptions have expired.
// The error has a line for each mistake.
func Parse(text string, now time.Time) (Standard, error) {
	s, err := parse(text, builtIn(), now)
	if err != nil {
		err = blameNoBreakSpace(text, err, func(text string) error {
			_, err := parse(text, builtIn(), now)
			return err
		})
	}
	return s, err
}

func parse(text string, builtIn []Baseline, now time.Time) (s Standard, _ error) {
	top, err := decode(text)
	if err != nil {
		return s, err
	}
	var mistakes []error
	file := value{node: top, line: top.Line, errors: &mistakes}.object(standardKeys...)

	var names, controlIDs []string
	for _, b := range builtIn {
		names = append(names, b.Name)
	}
	for _, item := range file.get("baselines").list() {
		if b, found := find(builtIn, item.oneOf("baseline", names)); found {
			s = s.With(b)
		}
	}
	if own := readControls(file.get("controls"), s.Baselines); own != nil {
		s.Baselines = append(s.Baselines, Baseline{Name: Own, Controls: own})
	}
	for _, b := range slices.Concat(s.Baselines, builtIn) {
		for _, c := range b.Controls {
			controlIDs = append(controlIDs, c.ID)
		}
	}
	for _, item := range file.get("exceptions").list() {
		s.Exceptions = append(s.Exceptions, readException(item, controlIDs, now))
	}
	for _, account := range file.get("emergency_accounts").texts() {
		s.EmergencyAccounts = append(s.EmergencyAccounts, policy.CanonicalID(account))
	}
	s.ReasonPattern = parsed(file.get("reason_pattern"), regexp.Compile)

	if more := len(mistakes) - maxErrors; more > 0 {
		mistakes = append(mistakes[:maxErrors], fmt.Errorf("and %d more", more))
	}
	if mistakes != nil {
		return Standard{}, errors.Join(mistakes...)
	}
	return s, nil
}

func readControls(list value, others []Baseline) (controls []Control) {
	owners := map[string]string{} // by id
	for _, b := range others {
		for _, c := range b.Controls {
			owners[policy.Fold(c.ID)] = "the baseline " + b.Name
		}
	}
	for _, item := range list.list() {
		o := item.object(controlKeys...)
		c := Control{
			ID: o.need("id").text(), Title: o.get("title").text(), Severity: cmp.Or(Severity(o.get("severity").oneOf("severity", severities)), Medium),
			AppliesTo: readSelector(o.get("applies_to")),
		}
		if owner := owners[policy.Fold(c.ID)]; owner != "" && c.ID != "" {
			o.get("id").fail("%s has the id %q too. Give each control its own.", owner, c.ID)
		}
		owners[policy.Fold(c.ID)] = fmt.Sprint("the control on line ", item.line)

		if o.get("has_recipient").isGiven() {
			c.Requirements = append(readFloor(o.get("at_least")), readHasRecipient(o.get("has_recipient"))...)
		} else {
			c.Requirements = readFloor(o.need("at_least"))
		}
		controls = append(controls, c)
		for _, stricter := range o.get("stricter_for").list() {
			part := stricter.object(stricterKeys...)
			c.AppliesTo, c.Requirements = readSelector(part.need("applies_to")), readFloor(part.need("at_least"))
			controls = append(controls, c)
		}
	}
	return controls
}

func readSelector(v value) (sel Selector) {
	o := v.object(selectorKeys...)
	// An empty list is most likely a variable that was not set. It must not come to mean every policy, or none.
	itemsOf := func(key string) []value {
		items := o.get(key).list()
		if list := o.get(key); list.isGiven() && list.node.Tag == "!!seq" && items == nil {
			list.fail("the list is empty. Name some, or leave it out to cover every policy.")
		}
		return items
	}
	for _, item := range itemsOf("roles") {
		sel.RoleIDs = append(sel.RoleIDs, parsed(item, roleIDsNamed)...)
	}
	for _, item := range itemsOf("groups") {
		sel.GroupIDs = append(sel.GroupIDs, parsed(item, policy.ParseID))
	}
	for _, item := range itemsOf("kinds") {
		sel.Kinds = append(sel.Kinds, item.oneOf("kind", policy.TargetKinds))
	}
	for _, item := range o.get("except").list() {
		sel.Except = append(sel.Except, parsed(item, roleIDsNamed)...)
	}
	if o.get("privileged").isGiven() {
		sel.Privileged = new(o.get("privileged").flag())
	}
	if len(sel.GroupIDs) > 0 && !sel.mayMatchGroups() {
		o.fail("it covers no policy, because all that it gives must match. Beside groups, roles can only be member or owner. Write two controls.")
	}
	return sel
}

// roleIDsNamed returns every role that a name may mean: Owner is both a group's and Azure's.
func roleIDsNamed(name string) (ids []string, _ error) {
	if policy.IsGroupRole(name) {
		ids = append(ids, policy.Fold(name))
	}
	for _, scope := range []string{"", "/subscriptions/any"} {
		if target, found := targetOf(policy.Choice{Role: name, Scope: scope}); found {
			ids = append(ids, target.RoleID)
		}
	}
	if ids == nil {
		return nil, noSuchRole(name, slices.Concat(policy.BuiltInRoles(), policy.BuiltInAzureRoles()))
	}
	return slices.Compact(ids), nil
}

// targetOf makes no request, so that a standard costs a plan none.
func targetOf(choice policy.Choice) (policy.Target, bool) {
	if role, renamed := policy.RoleFormerlyNamed(choice.Role); renamed && choice.Scope == "" && choice.GroupID == "" {
		choice.Role = role.TemplateID
	}
	return choice.Local()
}

func noSuchRole(name string, roles []policy.Role) error {
	var names []string
	for _, role := range roles {
		names = append(names, role.Name)
	}
	return fmt.Errorf("no built-in role is named %q. %s For a custom role, write its id", name, nearest(name, names))
}

func readException(item value, controlIDs []string, now time.Time) *Exception {
	o := item.object(exceptionKeys...)
	e := &Exception{
		Line: item.line, Control: o.need("control").oneOf("control", controlIDs), Principal: policy.CanonicalID(o.get("principal").text()),
		Reason: o.need("reason").text(), Owner: o.need("owner").text(), Expires: parsed(o.get("expires"), parseDay),
	}
	e.Expired = !e.Expires.IsZero() && !now.Before(e.Expires.AddDate(0, 0, 1))

	choice := policy.Choice{GroupID: parsed(o.get("group_id"), policy.ParseID), Scope: parsed(o.get("scope"), policy.ParseScope)}
	e.Target = parsed(o.need("role"), func(role string) (policy.Target, error) {
		choice.Role = role
		target, found := targetOf(choice)
		switch err := choice.Check(); {
		case err != nil || found:
			return target, err
		case target.IsAzure():
			return target, noSuchRole(role, policy.BuiltInAzureRoles())
		}
		return target, noSuchRole(role, policy.BuiltInRoles())
	})
	return e
}

var (
	dayLayouts   = []string{"2006-1-2", "2006/1/2", time.RFC3339, "2 January 2006", "2 Jan 2006", "January 2, 2006", "Jan 2, 2006"}
	yearLastDate = regexp.MustCompile(`^(\d{1,2})[-/.](\d{1,2})[-/.](\d{2}|\d{4})$`)
)

func parseDay(text string) (time.Time, error) {
	for _, layout := range dayLayouts {
		if t, err := time.Parse(layout, text); err == nil {
			return time.Date(t.Year(), t.Month(), t.Day(), 0, 0, 0, 0, time.UTC), nil
		}
	}
	problem := "is not a date"
	if parts := yearLastDate.FindStringSubmatch(text); parts != nil {
		var days []string // It may put the day first, or the month.
		for _, layout := range []string{"2 1 2006", "1 2 2006"} {
			if t, err := time.Parse(layout, strings.Join(parts[1:], " ")); err == nil {
				days = append(days, t.Format(time.DateOnly))
			}
		}
		switch days = slices.Compact(days); {
		case len(days) == 1:
			return time.Time{}, fmt.Errorf("%q has the year last. Write year, month and day: %s", text, days[0])
		case len(days) == 2:
			return time.Time{}, fmt.Errorf("%q is ambiguous, because some put the day first and some the month. Write year, month and day: %s or %s", text, days[0], days[1])
		case len(parts[3]) == 2:
			problem = "has no year of four digits"
		}
	}
	return time.Time{}, fmt.Errorf("%q %s. Write year, month and day, such as 2027-03-31", text, problem)
}
