package policy

import "fmt"

// Hazards lists what going from before to after would introduce that PIM
// allows and that is likely to hurt.
func Hazards(target Target, before, after Rules) []Problem {
	found := introduced([]combination{mfaOnEligibility}, before, after)
	if target.FallsBackToAdministrators() {
		found = append(found, introduced([]combination{lockOut}, before, after)...)
	}
	changed := func(k Key) bool { return after.States(k) && !after.Agrees(before, k) }
	add := func(k Key, title, detail string) {
		found = append(found, Problem{Key: k, Involves: []Key{k}, Title: title, Detail: detail})
	}

	if others := after[ActivationApproval].Approval.OtherApprovers; others > 0 && changed(ApproverList) {
		add(ApproverList, "the rule has approvers that approvers does not show",
			fmt.Sprintf("%d of them are in a later stage, or are neither a user nor a group. The provider leaves those as they are.", others))
	}
	k, limit := Key{ActivationExpiration, MaximumDuration}, after[ActivationExpiration].Expiration.MaximumDuration
	if changed(k) && (*limit < 30*Minute || *limit > Day) {
		add(k, fmt.Sprintf("an activation limit of %s is unusual", *limit),
			"The portal offers 30 minutes to 24 hours. The service's own limits are not documented, so it may refuse this value.")
	}
	return found
}

var (
	lockOut = combination{
		involves: []Key{ApproverList, ApprovalSwitch}, holds: approvalByNobody, title: "approval with no approvers can lock you out",
		detail: "With no approvers, requests go to the active Global and Privileged Role Administrators. " +
			"If none is active, nobody can approve. Name approvers, and keep an emergency account permanently active.",
	}
	mfaOnEligibility = combination{
		involves: []Key{{EligibleEnablement, RequireMFA}},
		holds:    func(r Rules) bool { return IsOn(r[EligibleEnablement].Enablement.MFA) },
		title:    "MFA on eligible assignment blocks applications",
		detail: "An application cannot pass MFA, so no pipeline will be able to make eligible assignments, and the portal " +
			"does not show this setting. To require MFA of those who activate the role, set it on activation.",
	}
)

// NoEffects lists the changes to settings that do nothing while another setting stays as it is.
func NoEffects(before, after Rules) (found []Problem) {
	for _, d := range dependents {
		if after.States(d.setting) && !after.Agrees(before, d.setting) && d.idle(before) && d.idle(after) {
			found = append(found, Problem{
				Key: d.setting, Involves: []Key{d.setting, d.on}, UnlessStated: d.setting.Setting != MaximumDuration,
				Title: d.setting.String() + " has no effect", Detail: d.detail,
			})
		}
	}
	return found
}

// dependent is a setting that counts only while another, on, allows it.
type dependent struct {
	setting, on Key
	idle        func(Rules) bool
	detail      string
}

var dependents = func() (all []dependent) {
	whileOff := func(setting, on Key, detail string) {
		all = append(all, dependent{setting, on, func(r Rules) bool { return IsOff(r.Switch(on)) }, detail})
	}
	whileOff(ApproverList, ApprovalSwitch, "Nobody is asked while required is false. Add required = true, or required = false if they are only to be stored.")
	whileOff(EscalationList, EscalationSwitch, "Nobody is asked while escalation is off. Add enabled = true, or enabled = false if they are only to be stored.")
	for _, id := range KindExpiration.RuleIDs() {
		if id != ActivationExpiration {
			whileOff(Key{id, MaximumDuration}, Key{id, ExpirationRequired}, "While required is false, an assignment can still be permanent. Set required = true.")
		}
	}
	for _, id := range KindNotification.RuleIDs() {
		silent := func(r Rules) bool { return SameText(orZero(r[id].Notification.Level), "None") }
		all = append(all, dependent{Key{id, Recipients}, Key{id, NotificationLevel}, silent, `No e-mail is sent while level is "None". Add level = "All".`})
	}
	return all
}()
