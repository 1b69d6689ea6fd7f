package policy

// PIM's error codes that change what the provider does or says.
const (
	CodeNoLicence           = "AadPremiumLicenseRequired"
	CodeNoPermission        = "PermissionScopeNotGranted"
	CodeNoRoleSetting       = "RoleSettingNotFound"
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
	CodeNoSuchVersion  = "InvalidResourceType"
	CodeScopeLocked    = "ScopeLocked"
	CodePolicyNotFound = "InputPolicyNotFound"
	CodeInvalidPolicy  = "InvalidPolicy"
)
