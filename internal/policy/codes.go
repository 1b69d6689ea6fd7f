package policy

// PIM's error codes that change what the provider does or says.
const (
	CodeNoLicence           = "AadPremiumLicenseRequired"
	CodeUnsupportedGroup    = "ResourceTypeNotSupported"
	CodeInvalidPolicyRule   = "InvalidPolicyRule"
	CodeInvalidRuleID       = "InvalidPolicyRuleId"
	CodeInvalidRuleProperty = "InvalidPolicyRuleProperty"
	CodeMFAConflict         = "MfaAndAcrsConflict"
	CodeLocked              = "ActivationCustomApproversNotEmpty"
)
