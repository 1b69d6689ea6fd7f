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

// The codes that only ARM answers with.
const (
	CodeNotOnboarded   = "TenantNotOnboarded"
	CodeRefusedByPIM   = "InsufficientPermissions"
	CodeNoSubscription = "SubscriptionNotFound"
	CodePolicyNotFound = "InputPolicyNotFound"
	CodeInvalidPolicy  = "InvalidPolicy"
)
